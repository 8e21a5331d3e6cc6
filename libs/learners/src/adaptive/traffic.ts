/**
 * How fast requests come on a clock horizon: a count over a short, fading span of time.
 * An outage says nothing about the traffic that follows it, so one silence counts for little. Silences that recur,
 * as between batches, are learned within a few, and lengthen the span.
 */
import type { Horizon } from '@paceline/schemas';
import { keptAfter } from './fading.ts';

/** The span, as a share of the horizon. A jump in traffic moves spend off the plan by about this share of the budget. */
const SPAN_SHARE = 0.004;
/** The span covers at least this many usual silences, so that chance does not move the rate much. */
const SPAN_SILENCES = 30;
/** A silence counts for at most this many usual ones. Steady random traffic passes that once in 3,000 requests. */
const LONGEST_SILENCE = 4;
/** Traffic over this many times the expected is believed only once it has lasted. */
const MOST_SURPLUS = 10;

export interface Traffic {
  /** Between requests, by `expectedRounds`. */
  expectedMs: number;
  requests: number;
  elapsedMs: number;
  /** Σ silence². Over `elapsedMs`, it is the length of the silence around a random moment: the usual one. */
  squaredMs: number;
  /** What did not count of the latest silence. Steady traffic wears it away. */
  excusedMs: number;
  lastTime: number | null;
}

/** `expectedRounds` counts as one request's evidence, so it hardly matters if it is wrong. */
export function newTraffic({ edges, rounds }: Horizon): Traffic {
  const silenceMs = (edges.at(-1)! - edges[0]!) / rounds;
  return {
    expectedMs: silenceMs,
    requests: 1,
    elapsedMs: silenceMs,
    squaredMs: silenceMs * silenceMs,
    excusedMs: 0,
    lastTime: null,
  };
}

/** Two long silences with little between them are how the traffic comes, so then both count. */
function countedSilence(traffic: Traffic, silenceMs: number, longestMs: number): number {
  if (silenceMs <= longestMs) {
    traffic.excusedMs = Math.max(0, traffic.excusedMs - 2 * silenceMs);
    return silenceMs;
  }
  const repeatedMs = Math.min(silenceMs - longestMs, traffic.excusedMs);
  traffic.excusedMs = silenceMs - longestMs - repeatedMs;
  return longestMs + 2 * repeatedMs;
}

/** A first batch has no silence before it to show its rate. It looks like traffic far above the expected. */
function isFirstBatch({ requests, elapsedMs, expectedMs }: Traffic, horizonMs: number): boolean {
  return elapsedMs < (SPAN_SHARE * horizonMs) / 2 && requests * expectedMs > MOST_SURPLUS * elapsedMs;
}

export function countRequest(traffic: Traffic, time: number, horizonMs: number): void {
  const sinceMs = time - (traffic.lastTime ?? time);
  // The silence after a first batch is usual, up to the time in which those requests were expected.
  const batchMs = isFirstBatch(traffic, horizonMs) ? Math.min(sinceMs, traffic.requests * traffic.expectedMs) : 0;
  const usualMs = Math.max(batchMs, traffic.squaredMs / traffic.elapsedMs);
  const silenceMs = countedSilence(traffic, sinceMs, LONGEST_SILENCE * usualMs + 1);
  const kept = keptAfter(silenceMs, Math.max(SPAN_SHARE * horizonMs, SPAN_SILENCES * usualMs));
  traffic.requests = (traffic.requests + 1) * kept;
  traffic.elapsedMs = (traffic.elapsedMs + silenceMs) * kept;
  traffic.squaredMs = (traffic.squaredMs + silenceMs * silenceMs) * kept;
  traffic.lastTime = time;
}

export function requestsPerMs(traffic: Traffic, horizonMs: number): number {
  const { requests, elapsedMs, expectedMs } = traffic;
  if (!isFirstBatch(traffic, horizonMs)) return requests / elapsedMs;
  return Math.max(MOST_SURPLUS / expectedMs, requests / (SPAN_SHARE * horizonMs));
}
