/** The `asap` preset: no pacing. Prices stay at zero, and only the ledger holds anything back. */
import { traitsOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import type { Learners, Offer, Ranking } from './learner.ts';
import { bestBid, bestResponse, wantBest, wantBid } from './ranking.ts';

function firstListed({ candidates }: Offer): Ranking {
  return wantBest(
    candidates,
    candidates.map(() => 1),
  );
}

const CHOOSE = { options: bestResponse, value: bestBid, actions: firstListed };

/** Under any preset, the choice for a request that is not paced: its best reward, its first action or its highest bid. */
export function unpacedChoice(offer: Offer, settings: Settings): Ranking {
  if (traitsOf(settings).bids) return wantBid(offer, Infinity);
  return wantBest(
    offer.candidates,
    offer.candidates.map(({ reward }) => reward ?? 0),
    true,
  );
}

export const asap: Learners = {
  primal: (settings) => ({ choose: CHOOSE[traitsOf(settings).request], learn: () => undefined, save: () => null }),
  dual: ({ settings }) => ({
    prices: () => settings.resources.map(() => 0),
    decided: () => undefined,
    save: () => null,
  }),
};
