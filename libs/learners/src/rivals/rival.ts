/**
 * A standard pacer, for `paceline compare`. Every rival chooses with the adaptive primal, so that only the pacing
 * differs. Errors are shares of the budget and prices are multiples of a start price, so gains have no units.
 */
import { traitsOf } from '@paceline/campaign';
import type { DualLearner, Learners, Pace, SeenRound } from '../learner.ts';

export interface Rival {
  /** Its gains by name, each with a likely value for a search to start from. */
  gains: Record<string, number>;
  /** `startPrices` are in reward per unit, and above zero. */
  learners(gains: Record<string, number>, startPrices: readonly number[]): Learners;
}

/** Feeds `step` each cost as it becomes known, and each round's plan with its sign turned, as shares of the budget. */
export function onErrors(
  pace: Readonly<Pace>,
  step: (resource: number, error: number) => void,
): Pick<DualLearner, 'decided' | 'paid'> {
  const share = (resource: number, units: number): number =>
    units / Math.max(1, pace.settings.resources[resource]!.budget);
  return {
    decided({ decision, planned }: SeenRound) {
      const paid = traitsOf(pace.settings).holds ? [] : decision.amounts;
      planned.forEach((plan, resource) => step(resource, share(resource, (paid[resource] ?? 0) - plan)));
    },
    paid: (_, cost) => cost.forEach((units, resource) => step(resource, share(resource, units))),
  };
}
