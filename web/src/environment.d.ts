/** The bundle of `worker.ts`. */
declare const WORKER_SCRIPT: string;

declare module "*.css" {
  const text: string;
  export default text;
}

/** Promise integration, which not every browser has. */
declare namespace WebAssembly {
  const Suspending: (new (imported: () => Promise<boolean>) => () => boolean) | undefined;
  function promising(exported: () => void): () => Promise<void>;
}
