/** Counts requests, to tell the ledger how many more a fallback may have to serve. */
import { countsAction, GRANTS, isTimed, keyOf, LIMITS, steers } from '@paceline/campaign';
import type { Cap, Context, Settings, ToCome } from '@paceline/schemas';
import type { Now, Window, Windows } from './windows.ts';

/** What was expected of a span counts as this share of it, so that its first burst is not taken to last. */
const PRIOR_SHARE = 0.05;
/** Traffic that is forecast may come this many times as fast. */
const TRAFFIC_MARGIN = 1.25;

/** The requests of a period on a clock, from the first that was counted. Plain data. */
export interface Arrivals {
  start: number;
  since: number;
  count: number;
}

interface Facts {
  settings: Settings;
  windows?: Windows;
  arrivals?: Arrivals;
}

/** `watched` and `left` are shares of the span, and `expected` is for all of it. */
function forecast(count: number, expected: number, watched: number, left: number): number {
  return (TRAFFIC_MARGIN * Math.max(0, left) * (count + PRIOR_SHARE * expected)) / (Math.max(0, watched) + PRIOR_SHARE);
}

function inPeriod(facts: Facts, position: number): number {
  const { edges, timeZone, rounds } = facts.settings.horizon;
  const [start, end] = [edges[0]!, edges.at(-1)!];
  if (timeZone === null) return Math.max(0, end - position - 1);
  if (position < start) return rounds;
  if (facts.arrivals?.start !== start) facts.arrivals = { start, since: position, count: 0 };
  const { arrivals } = facts;
  return forecast(
    ++arrivals.count,
    rounds,
    (position - arrivals.since) / (end - start),
    (end - position) / (end - start),
  );
}

function forKey({ horizon: { edges } }: Settings, cap: Cap, window: Window, key: string, now: Now): number {
  const [start, end, at] = isTimed(cap)
    ? [window.start!, window.end!, now.time!]
    : [edges[0]!, edges.at(-1)!, now.position];
  const { counts, since } = (window.arrivals ??= { counts: new Map<string, number>(), since: at });
  const count = (counts.get(key) ?? 0) + 1;
  if (count > 1 || counts.size < LIMITS.liveKeys) counts.set(key, count);
  return forecast(count, 0, (at - since) / (end - start), (end - at) / (end - start));
}

/** Counts one request. A cap that is first come, first served keeps nothing back, and nor does the `asap` preset. */
export function countArrival(facts: Facts, context: Context | null, now: Now): ToCome | null {
  const { settings, windows } = facts;
  const { fallback } = settings;
  if (fallback === null || settings.preset === 'asap') return null;
  const caps = settings.caps
    .filter((cap) => cap.resource !== GRANTS && (cap.pace || steers(cap, settings)) && countsAction(cap, fallback))
    .map(
      (cap) =>
        [cap.name, forKey(settings, cap, windows!.byCap.get(cap.name)!, keyOf(cap, context, fallback)!, now)] as const,
    );
  return { rounds: inPeriod(facts, now.position), caps: Object.fromEntries(caps) };
}
