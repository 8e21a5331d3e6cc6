/** Which campaigns can be leased, and for how long. */
import { quote } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { traitsOf } from './feedback.ts';

export const LEASE = {
  /** A holder that has requests syncs this often. */
  syncMs: 1_000,
  /** It borrows for this long, and twice its most between two syncs. That covers an outage of 20 seconds and its retries. */
  coverMs: 22_000,
  /** After a sync it may grant for this long. */
  termMs: 30_000,
  /** Then its last sync has time to arrive before the lease is charged. */
  expiryMs: 40_000,
} as const;

/** Null if the campaign can be leased. */
export function whyNotLeasable(settings: Settings): string | null {
  const { feedback, horizon, preset, onTimeout, caps } = settings;
  const { holds, bids } = traitsOf(settings);
  if (holds && !bids) return `its feedback is ${feedback}, and a lease needs upfront or auction`;
  if (horizon.timeZone === null) return 'its horizon is in rounds, and a lease needs a start and an end';
  if (preset === 'paper') return 'the paper preset reprices after every round';
  if (bids && onTimeout === 'charge') return 'onTimeout is charge, and a holder sends no silent bid to be charged';
  const open = caps.find(({ by, max }) => by.length > 0 && max > 0);
  return open
    ? `the cap ${quote(open.name)} allows keys that its overrides do not name; only those can be lent, so its max must be 0`
    : null;
}
