// The threads that can run the session: a worker, or the main thread where workers are blocked.
import type { WorkerResponse, WorkerRequest } from "./messages.ts";
import { createRunner } from "./runner.ts";

/** How long a run that cannot suspend may block the main thread before the user is asked. */
const MAX_BLOCKING_SECONDS = 5;

export type Thread = {
  post: (message: WorkerRequest) => void;
  terminate: () => void;
};

type Receiver = (message: WorkerResponse) => void;

let workerUrl: string | undefined;

/** A worker that fails to start or throws is reported to `receive` as a crash. */
export function startWorker(receive: Receiver): Thread {
  const reportCrash = () => receive({ events: [], progress: "crashed", canInterrupt: true });
  let worker: Worker | undefined;
  workerUrl ??= URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));
  try {
    worker = new Worker(workerUrl);
    worker.onmessage = ({ data }: MessageEvent<WorkerResponse>) => receive(data);
    worker.onerror = reportCrash;
  } catch {
    queueMicrotask(reportCrash);
  }
  return { post: (message) => worker?.postMessage(message), terminate: () => worker?.terminate() };
}

/** `onTimeout` gets a message for the log when a blocking run is stopped. */
export function startOnMainThread(receive: Receiver, onTimeout: (message: string) => void): Thread {
  let deadline = Infinity;
  const resetDeadline = () => (deadline = performance.now() + MAX_BLOCKING_SECONDS * 1_000);
  const handleMessage = createRunner(receive, {
    beginRequest: () => (resetDeadline(), true),
    shouldStop() {
      if (performance.now() < deadline) return false;
      // In a sandbox without `allow-modals`, `confirm` returns false at once.
      const shouldContinue = confirm(`Run this input for ${MAX_BLOCKING_SECONDS} more seconds?`);
      resetDeadline();
      if (shouldContinue) return false;
      const message =
        `A worker could not start here, so Stop does not work, and a run stops after ` +
        `${MAX_BLOCKING_SECONDS} s unless you let it continue in a dialog.`;
      // After the output of the run.
      setTimeout(() => onTimeout(message));
      return true;
    },
  });
  // Each message gets its own task, so the page handles input between requests.
  const { port1, port2 } = new MessageChannel();
  port2.onmessage = ({ data }: MessageEvent<WorkerRequest>) => handleMessage(data);
  return { post: (message) => port1.postMessage(message), terminate: () => port2.close() };
}
