/** Gives a rival the same ladders as `adaptive` in a first-price auction, so that only the pacing differs. */
import { Costs, type SavedCosts } from '../adaptive/forecast/costs.ts';
import type { Learners } from '../learner.ts';
import type { Rival } from './rival.ts';

function watchingWins({ primal, dual }: Learners): Learners {
  return {
    primal,
    dual(pace, saved) {
      if (!pace.settings.firstPrice) return dual(pace, saved);
      const [savedDual, savedCosts] = (saved ?? []) as [unknown?, SavedCosts?];
      const [own, costs] = [dual(pace, savedDual), new Costs(pace, savedCosts)];
      return {
        ...own,
        decided(round) {
          own.decided(round);
          costs.decided(round.decision, 1, round.planned[0]!);
          costs.refresh();
        },
        reported: (report) => costs.reported(report),
        annotate: (update) => costs.annotate(update),
        save: () => [own.save(), costs.save()],
      };
    },
  };
}

export function withShading({ gains, learners }: Rival): Rival {
  return { gains, learners: (tuned, startPrices) => watchingWins(learners(tuned, startPrices)) };
}
