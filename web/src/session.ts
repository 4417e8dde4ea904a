// The client of the thread that runs the session. It queues requests and sends one at a time.
import type { PageEvent, WorkerResponse, PageRequest } from "./messages.ts";
import { type Thread, startOnMainThread, startWorker } from "./threads.ts";

export type Job = {
  request: PageRequest;
  file?: ArrayBuffer;
};

/** Why a session thread was terminated. A new thread replaces it. */
export type TerminationCause = "crashed" | "stopped";

export type SessionListener = {
  /** The request that opens a session, at first and after a worker has ended. */
  createStartRequest: () => PageRequest;
  onEvents: (events: PageEvent[], job: Job) => void;
  onBusyChange: (isBusy: boolean) => void;
  /** `aborted` has the request that was running. */
  onTerminate: (cause: TerminationCause, aborted: PageRequest[]) => void;
  /** No thread can start a session. `dropped` are the requests that were waiting. */
  onFatalError: (error: string, dropped: PageRequest[]) => void;
  onTimeout: (message: string) => void;
};

type QueuedJob = Job & { resolvers: ((events: PageEvent[]) => void)[] };

const canSuspend = globalThis.WebAssembly?.Suspending !== undefined;

export class Session {
  #thread: Thread | null = null;
  /** Where the session runs. It moves to the next value when it fails to start. */
  #mode: "worker" | "mainThread" | "failed" = "worker";
  /** The first job is in progress on the thread. */
  #queue: QueuedJob[] = [];
  #token: string | null = null;
  #canInterrupt = true;

  constructor(
    private readonly wasm: ArrayBuffer,
    private readonly listener: SessionListener,
  ) {}

  get isBusy(): boolean {
    return this.#queue.length > 0;
  }

  get hasFailed(): boolean {
    return this.#mode === "failed";
  }

  start() {
    this.#thread?.terminate();
    // A terminated worker may have left messages or errors in the event queue.
    const receive = (message: WorkerResponse) =>
      thread === this.#thread && this.#handleMessage(message);
    const thread: Thread =
      this.#mode === "worker"
        ? startWorker(receive)
        : startOnMainThread(receive, this.listener.onTimeout);
    this.#thread = thread;
    thread.post({ kind: "load", wasm: this.wasm, canSuspend });
    this.#queue.unshift({ request: this.listener.createStartRequest(), resolvers: [] });
    this.#dispatchNextJob();
  }

  /** Queues `job`. Resolves with its last batch of events; the listener receives every batch. */
  sendRequest(job: Job): Promise<PageEvent[]> {
    if (this.hasFailed) return Promise.resolve([]);
    return new Promise((resolve) => {
      if (this.#queue.push({ ...job, resolvers: [resolve] }) === 1) this.#dispatchNextJob();
    });
  }

  /** Resolves when the request in progress, if any, has finished. */
  async waitForCurrentJob() {
    const job = this.#queue[0];
    if (job) await new Promise((resolve) => job.resolvers.push(resolve));
  }

  /** Interrupts the current request. Cancels the queued requests and returns them. */
  stop(): PageRequest[] {
    this.#thread?.post({ kind: "stop" });
    this.#revokeToken();
    const dropped = this.#queue.splice(1);
    if (!this.#canInterrupt && this.isBusy) this.#restart("stopped");
    return cancelJobs(dropped);
  }

  #dispatchNextJob() {
    const job = this.#queue[0];
    this.#revokeToken();
    this.listener.onBusyChange(job !== undefined);
    if (!job) return;
    this.#token = canSuspend ? null : URL.createObjectURL(new Blob());
    const { request, file = null } = job;
    this.#thread?.post({ kind: "ask", request, file, token: this.#token });
  }

  #handleMessage({ events, progress, canInterrupt: hearsStop, error }: WorkerResponse) {
    this.#canInterrupt = hearsStop;
    const job = this.#queue[0];
    if (!job) return;
    this.listener.onEvents(events, job);
    if (progress === "running") return;
    if (progress === "crashed")
      return job.request.kind === "start"
        ? this.#handleStartError(error)
        : this.#restart("crashed");
    this.#queue.shift();
    job.resolvers.forEach((resolve) => resolve(events));
    this.#dispatchNextJob();
  }

  #restart(cause: TerminationCause) {
    this.listener.onTerminate(cause, cancelJobs(this.#queue.splice(0, 1)));
    this.start();
  }

  #handleStartError(error = "") {
    cancelJobs(this.#queue.splice(0, 1));
    if (this.#mode === "mainThread") return this.fail(error);
    this.#mode = "mainThread";
    this.start();
  }

  /** Cancels every request, now and later, and reports `error` to the listener. */
  fail(error: string) {
    this.#mode = "failed";
    const dropped = cancelJobs(this.#queue.splice(0));
    this.#dispatchNextJob();
    this.listener.onFatalError(error, dropped);
  }

  #revokeToken() {
    if (this.#token !== null) URL.revokeObjectURL(this.#token);
    this.#token = null;
  }
}

/** Resolves the promises of `jobs` with no events, and returns their requests. */
function cancelJobs(jobs: QueuedJob[]): PageRequest[] {
  jobs.flatMap((job) => job.resolvers).forEach((resolve) => resolve([]));
  return jobs.map(({ request }) => request);
}
