/**
 * What a holder has yet to tell of its requests. Where their outcomes take several syncs, each tells of a like share of
 * the requests. Otherwise the market would seem to stop selling, and then to sell without being asked.
 */
import type { Sync } from '@paceline/schemas';

export type Demand = Pick<Sync, 'requests' | 'granted' | 'ended' | 'answered' | 'sample'> & { spanMs: number };

/** `part` takes each count of the whole to that of the part. */
function partOf(whole: Demand, part: (count: number) => number): Demand {
  const [granted, voids] = [part(whole.granted), part(whole.requests - whole.granted)];
  const [ofGrants, ofVoids] = [granted / whole.granted, voids / (whole.requests - whole.granted)];
  const sample = whole.sample
    .map((each) => ({ ...each, weight: each.weight * (each.granted === null ? ofVoids : ofGrants) }))
    .filter(({ weight }) => weight > 0);
  const [ended, answered, spanMs] = [part(whole.ended), part(whole.answered), part(whole.spanMs)];
  return { requests: granted + voids, granted, ended, answered, spanMs, sample };
}

/** The share, and the rest. */
export function splitDemand(demand: Demand, share: number): [Demand, Demand] {
  const first = (count: number): number => Math.round(share * count);
  return [partOf(demand, first), partOf(demand, (count) => count - first(count))];
}
