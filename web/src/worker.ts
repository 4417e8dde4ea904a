// The worker's entry point. Without promise integration, it polls a blob URL that Stop revokes.
// Where that URL cannot be read (`connect-src`, or a page on a disk), Stop terminates the worker.
import type { WorkerRequest } from "./messages.ts";
import { createRunner } from "./runner.ts";

let token: string | null = null;
let canReadToken = true;

function isTokenRevoked(): boolean {
  if (token === null) return false;
  try {
    const request = new XMLHttpRequest();
    request.open("GET", token, false);
    request.send();
    // In WebKit, a request keeps its blob alive until it is opened for another address.
    request.open("GET", "data:,");
    return false;
  } catch {
    token = null;
    return true;
  }
}

const handleMessage = createRunner((message) => postMessage(message), {
  beginRequest(message) {
    token = canReadToken ? message.token : null;
    if (message.request.kind === "start") canReadToken = !isTokenRevoked();
    return canReadToken;
  },
  shouldStop: isTokenRevoked,
});

onmessage = ({ data }: MessageEvent<WorkerRequest>) => handleMessage(data);
