// The messages between the page, its worker and the core.
import type { EditorDraft, PageEvent, PageRequest } from "./protocol.ts";

export type * from "./protocol.ts";

export type StyledSpan = [role: string, text: string];
export type MarkRange = [from: number, to: number];
/** `edits` are the unsaved texts that Up and Down have hidden. Earlier releases stored `hidden`. */
export type Draft = EditorDraft & { edits?: string[]; hidden?: string };

export type EventOf<Kind> = Extract<PageEvent, { kind: Kind }>;

export const findEvent = <Kind extends PageEvent["kind"]>(events: PageEvent[], kind: Kind) =>
  events.find((event): event is EventOf<Kind> => event.kind === kind);

export type WorkerRequest =
  | { kind: "load"; wasm: ArrayBuffer; canSuspend: boolean }
  /** `token` is the address of a blob that lasts until Stop is pressed. */
  | { kind: "ask"; request: PageRequest; file: ArrayBuffer | null; token: string | null }
  | { kind: "stop" };

export type WorkerResponse = {
  events: PageEvent[];
  progress: "running" | "done" | "crashed";
  canInterrupt: boolean;
  /** The exception, if `progress` is `crashed`. */
  error?: string;
};
