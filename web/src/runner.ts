// Runs the session's requests in the core, in a worker or on the main thread.
//
// Shared memory needs special HTTP headers, so a run polls for Stop: the core pauses periodically,
// and suspends until messages have been delivered. A browser without promise integration cannot
// suspend it, and calls the thread's `StopPoller` instead.
import { type Core, instantiateCore } from "./core.ts";
import type { PageEvent, WorkerResponse, WorkerRequest } from "./messages.ts";

const PAUSE_MILLISECONDS = 25;

/** Events are sent in batches, so that a long paste does not flood the page. */
const BATCH_MILLISECONDS = 100;

type LoadMessage = Extract<WorkerRequest, { kind: "load" }>;

/** Detects Stop synchronously, while the thread receives no messages. */
export type StopPoller = {
  /** Called before each request. Returns whether `shouldStop` works in this environment. */
  beginRequest: (message: Extract<WorkerRequest, { kind: "ask" }>) => boolean;
  shouldStop: () => boolean;
};

/** Returns the handler for messages from the page. Its replies go to `post`. */
export function createRunner(post: (message: WorkerResponse) => void, poller: StopPoller) {
  const channel = new MessageChannel();
  let loadMessage: LoadMessage | undefined;
  let loaded: Promise<{ core: Core; handleRequest: () => unknown }> | undefined;
  let events: PageEvent[] = [];
  let [nextPause, nextBatch] = [0, 0];
  let isStopRequested = false;
  let canInterrupt = true;

  function postEvents(progress: WorkerResponse["progress"], error?: string) {
    const batch = events;
    events = [];
    post({ events: batch, progress, canInterrupt, error });
  }

  function isPauseDue(): boolean {
    const now = performance.now();
    if (now < nextPause) return false;
    nextPause = now + PAUSE_MILLISECONDS;
    if (events.length > 0 && now >= nextBatch) {
      nextBatch = now + BATCH_MILLISECONDS;
      postEvents("running");
    }
    return true;
  }

  /** Yields to the event loop, and returns whether a `stop` message has arrived. */
  async function receiveMessages(): Promise<boolean> {
    await new Promise((resume) => {
      channel.port1.onmessage = resume;
      channel.port2.postMessage(null);
    });
    nextPause = performance.now() + PAUSE_MILLISECONDS;
    const wasRequested = isStopRequested;
    isStopRequested = false;
    return wasRequested;
  }

  async function loadCore({ wasm, canSuspend }: LoadMessage) {
    const suspending =
      canSuspend && WebAssembly.Suspending && new WebAssembly.Suspending(receiveMessages);
    const emit = (event: PageEvent) => events.push(event);
    const pause = suspending || poller.shouldStop;
    const core = await instantiateCore(wasm, { emit, isPauseDue, pause });
    return {
      core,
      handleRequest: suspending ? WebAssembly.promising(core.handleRequest) : core.handleRequest,
    };
  }

  return async (message: WorkerRequest) => {
    if (message.kind === "load") loadMessage = message;
    isStopRequested = message.kind === "stop";
    if (message.kind !== "ask" || !loadMessage) return;
    try {
      const { core, handleRequest } = await (loaded ??= loadCore(loadMessage));
      nextPause = performance.now() + PAUSE_MILLISECONDS;
      canInterrupt = poller.beginRequest(message);
      core.writeRequest(message.request, message.file);
      await handleRequest();
    } catch (error) {
      return postEvents("crashed", String(error));
    }
    postEvents("done");
  };
}
