/** The `asap` preset: no pacing. Prices stay at zero, and only the ledger holds anything back. */
import { traitsOf } from '@paceline/campaign';
import type { Learners, Offer, Ranking } from './learner.ts';
import { bestBid, bestResponse, wantBest } from './ranking.ts';

function firstListed({ candidates }: Offer): Ranking {
  return wantBest(
    candidates,
    candidates.map(() => 1),
  );
}

const CHOOSE = { options: bestResponse, value: bestBid, actions: firstListed };

export const asap: Learners = {
  primal: (settings) => ({ choose: CHOOSE[traitsOf(settings).request], learn: () => undefined, save: () => null }),
  dual: ({ settings }) => ({
    prices: () => settings.resources.map(() => 0),
    decided: () => undefined,
    save: () => null,
  }),
};
