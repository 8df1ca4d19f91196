// A worker inside HiGHS reads no messages, and shared memory needs headers that a static host may not send. It can still
// make a synchronous request, so the page says "stop" by revoking an object URL that the worker keeps asking for.
import { now } from '../src/core/monitor.js';

const POLL_SECONDS = 0.1;

export function createStopToken(): string {
  return URL.createObjectURL(new Blob(['go on'], { type: 'text/plain' }));
}

export function requestStop(token: string): void {
  URL.revokeObjectURL(token);
}

/** For the worker: whether a stop has been requested. Cheap enough to call in every iteration. */
export function watchStopToken(token: string): () => boolean {
  let stopped = false;
  let due = 0;
  return () => {
    if (stopped || now() < due) return stopped;
    stopped = isRevoked(token);
    due = now() + POLL_SECONDS;
    return stopped;
  };
}

function isRevoked(url: string): boolean {
  const request = new XMLHttpRequest();
  request.open('GET', url, false);
  try {
    request.send();
    return request.status !== 200;
  } catch {
    return true;
  }
}
