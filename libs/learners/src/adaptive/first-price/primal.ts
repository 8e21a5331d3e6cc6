/** Bids in a first-price auction: what the dual's win curve says is best, and now and then a little more or less. */
import { draw, drawKey } from '@paceline/hashing';
import type { Settings, Shading } from '@paceline/schemas';
import type { PrimalLearner } from '../../learner.ts';
import { exp } from '../../math.ts';
import { wantBest, worthOf } from '../../ranking.ts';
import { blindStake } from '../opening.ts';
import { bandOf } from './bands.ts';
import { shade } from './win-curve.ts';

/** This share of the bids is moved, by up to this in its logarithm. Otherwise only the bids in use would be known. */
const JITTER_SHARE = 0.1;
const JITTER = 0.5;
/** A band that has no curve yet bids this share of its worth, which is best if all prices are as likely. */
const FIRST_SHARE = 0.5;

export function shadingPrimal(settings: Settings, saved?: unknown): PrimalLearner {
  const shadings = (saved as Map<number, Shading> | undefined) ?? new Map<number, Shading>();
  const key = drawKey(settings.seed, `${settings.id} jitter`);
  let stake = blindStake(settings.resources[0]!, settings);
  return {
    choose({ candidates, prices, round }) {
      const candidate = candidates[0]!;
      const [worth, turn] = [worthOf(candidate, prices[0]!), draw(key, round) / JITTER_SHARE];
      const shading = worth > 0 && shadings.get(bandOf(candidate.reward!));
      const best = shading ? shade(shading, worth) : Math.floor(Math.min(stake, worth * FIRST_SHARE));
      const bid = turn < 1 ? Math.round(best * exp(JITTER * (2 * turn - 1))) : best;
      candidate.cost = [Math.min(candidate.cost[0]!, Math.floor(worth), bid)];
      return wantBest(candidates, candidate.cost);
    },
    learn(update) {
      for (const shading of update.shadings ?? []) shadings.set(shading.band, shading);
    },
    revise(revised) {
      stake = blindStake(revised.resources[0]!, revised);
    },
    save: () => shadings,
  };
}
