/**
 * Thin traffic is counted over a long span, which would take hours to believe a rush. So a run of requests that is far
 * faster than the rate, and far longer than any usual batch, replaces the evidence from before it.
 */
import type { Traffic } from './traffic.ts';

/** A run comes this many times as fast as the rate, and has this many usual batches and this many requests more. */
const FASTER = 3;
const BATCHES = 4;
const LEAST_REQUESTS = 10;
/** It lasts this share of the horizon. A shorter one may be a single batch. */
const LEAST_SHARE = 0.001;

export interface Surge extends Pick<Traffic, 'requests' | 'elapsedMs' | 'squaredMs'> {
  /** Requests a millisecond before it began. */
  rate: number;
}

export function newSurge(rate = Infinity): Surge {
  return { requests: 0, elapsedMs: 0, squaredMs: 0, rate };
}

/** Call it before the request is counted. */
export function watchForSurge(surge: Surge, traffic: Traffic, time: number, horizonMs: number): void {
  const silenceMs = time - (traffic.lastTime ?? time);
  const { requests, elapsedMs, squaredMs } = surge;
  const batch = (traffic.requests * traffic.squaredMs) / (traffic.elapsedMs * traffic.elapsedMs);
  const isBelieved = requests > LEAST_REQUESTS + BATCHES * batch && elapsedMs > LEAST_SHARE * horizonMs;
  if (isBelieved && elapsedMs < traffic.elapsedMs / BATCHES)
    Object.assign(traffic, { requests, elapsedMs, squaredMs, excusedMs: 0 });
  if (isBelieved || !(requests + 1 > FASTER * surge.rate * (elapsedMs + silenceMs))) {
    Object.assign(surge, newSurge(traffic.requests / traffic.elapsedMs));
    return;
  }
  surge.requests++;
  surge.elapsedMs += silenceMs;
  surge.squaredMs += silenceMs * silenceMs;
}
