/** Counts requests, to tell the ledger how many more a fallback may have to serve. */
import { GRANTS, isPaced, isTimed, keysOf, LIMITS, steers } from '@paceline/campaign';
import type { Offer } from '@paceline/learners';
import type { Settings, ToCome, WindowBegan } from '@paceline/schemas';
import type { Now, Window, Windows } from './windows.ts';

/** What was expected of a span counts as this share of it, so that its first burst is not taken to last. */
const PRIOR_SHARE = 0.05;
/** Traffic that is forecast may come this many times as fast. */
const TRAFFIC_MARGIN = 1.25;

/** Plain data. Each count is from the first request that was counted, at `since`. */
export interface Arrivals {
  /** The requests so far, and those among them that the fallback could serve. */
  requests: number;
  servable: number;
  /** Of the period that begins at `start`, on a clock. */
  period: { start: number; since: number; count: number } | null;
  /** By cap, each key's in the present window. */
  byCap: Map<string, { counts: Map<string, number>; since: number }>;
}

export function newArrivals(): Arrivals {
  return { requests: 0, servable: 0, period: null, byCap: new Map() };
}

/** Drops the counts of the windows that are over. */
export function resetArrivals({ byCap }: Arrivals, open: Windows, begun: readonly WindowBegan[]): void {
  for (const name of byCap.keys())
    if (!open.byCap.has(name) || begun.some(({ cap }) => cap === name)) byCap.delete(name);
}

/** `watched` and `left` are shares of the span, and `expected` is for all of it. */
function forecast(count: number, expected: number, watched: number, left: number): number {
  return (TRAFFIC_MARGIN * Math.max(0, left) * (count + PRIOR_SHARE * expected)) / (Math.max(0, watched) + PRIOR_SHARE);
}

function inPeriod(arrivals: Arrivals, { horizon }: Settings, position: number): number {
  const { edges, timeZone, rounds } = horizon;
  const [start, end] = [edges[0]!, edges.at(-1)!];
  if (timeZone === null) return Math.max(0, end - position - 1);
  if (position < start) return rounds;
  if (arrivals.period?.start !== start) arrivals.period = { start, since: position, count: 0 };
  const { period } = arrivals;
  return forecast(++period.count, rounds, (position - period.since) / (end - start), (end - position) / (end - start));
}

function forKey({ byCap }: Arrivals, { horizon: { edges } }: Settings, window: Window, key: string, now: Now): number {
  const [start, end, at] = isTimed(window.counts)
    ? [window.start!, window.end!, now.time!]
    : [edges[0]!, edges.at(-1)!, now.position];
  if (!byCap.has(window.cap)) byCap.set(window.cap, { counts: new Map(), since: at });
  const { counts, since } = byCap.get(window.cap)!;
  const count = (counts.get(key) ?? 0) + 1;
  if (count > 1 || counts.size < LIMITS.liveKeys) counts.set(key, count);
  return forecast(count, 0, (at - since) / (end - start), (end - at) / (end - start));
}

/** Counts one request of a campaign that has a fallback. A cap that is first come, first served keeps nothing back. */
export function countArrival(
  arrivals: Arrivals,
  { settings, windows }: { settings: Settings; windows?: Windows | undefined },
  offer: Pick<Offer, 'context' | 'mustServe' | 'conditions'>,
  now: Now,
): ToCome | null {
  const [fallback, { context }] = [settings.fallback!, offer];
  arrivals.servable += Number(offer.mustServe);
  const share = arrivals.servable / ++arrivals.requests;
  const caps = settings.caps
    .filter((cap) => cap.resource !== GRANTS && (cap.pace || steers(cap, settings)))
    .flatMap((cap) => {
      const window = windows!.byCap.get(cap.name)!;
      const toCome = keysOf(cap, context, fallback).map((key) => forKey(arrivals, settings, window, key, now));
      return toCome.length > 0 ? [[cap.name, share * Math.max(...toCome)] as const] : [];
    });
  const rounds = share * inPeriod(arrivals, settings, now.position);
  return isPaced(offer) && share > 0 ? { rounds, caps: Object.fromEntries(caps) } : null;
}
