/** Gives a rival the same win curve as `adaptive` in a first-price auction, so that only the pacing differs. */
import { type SavedWins, Wins } from '../adaptive/first-price/wins.ts';
import type { Learners } from '../learner.ts';
import type { Rival } from './rival.ts';

function watchingWins({ primal, dual }: Learners): Learners {
  return {
    primal,
    dual(pace, saved) {
      if (!pace.settings.firstPrice) return dual(pace, saved);
      const [savedDual, savedWins] = (saved ?? []) as [unknown?, SavedWins?];
      const [own, wins] = [dual(pace, savedDual), new Wins(pace, savedWins)];
      return {
        ...own,
        decided(round) {
          own.decided(round);
          wins.decided(round.decision);
        },
        reported: (report) => wins.hear(report),
        annotate: (update) => wins.annotate(update),
        save: () => [own.save(), wins.save()],
      };
    },
  };
}

export function withShading({ gains, learners }: Rival): Rival {
  return { gains, learners: (tuned, startPrices) => watchingWins(learners(tuned, startPrices)) };
}
