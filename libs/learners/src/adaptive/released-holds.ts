/**
 * Any feedback but an auction's, where a hold that times out is released. The ledger then takes the round to be free, but its
 * cost may only be late. So a grant is still expected to cost its usual share of its hold, and a bandit's lesson is
 * kept back, until the cost comes or later ones show that it will not (grants.ts).
 */
import { RoundWindow, type SavedWindow } from '@paceline/buffers';
import { traitsOf } from '@paceline/campaign';
import type { Lesson } from '@paceline/schemas';
import type { Pace } from '../learner.ts';
import type { Demand } from './demand.ts';
import { keptAfter } from './fading.ts';
import type { Grant } from './grant-table.ts';
import { FORECAST_MARGIN, Grants, type SavedGrants } from './grants.ts';
import { SLICES } from './lateness.ts';

/** The share of a hold that is paid is an average over about this many grants. */
const SHARE_MEMORY = 500;
/** An update takes at most this many of the lessons that were kept back, so that it fits in a record. */
const LESSONS_AN_UPDATE = 50;

/** Each is by resource. */
interface State {
  /** The amounts of the grants that are not evidence yet. */
  pending: number[];
  /** Fading sums: the amounts of those that are, and the costs heard. */
  counted: number[];
  paid: number[];
}

type Saved = [State?, SavedGrants?, SavedWindow<Lesson>?, unknown?];

export function withReleasedHolds(
  pace: Readonly<Pace>,
  demandOf: (pace: Readonly<Pace>, saved?: unknown) => Demand,
  saved?: unknown,
): Demand {
  const zeros = (): number[] => pace.settings.resources.map(() => 0);
  const [restored, savedGrants, savedLessons, savedDemand] = (saved ?? []) as Saved;
  const state = restored ?? { pending: zeros(), counted: zeros(), paid: zeros() };
  const demand = demandOf(pace, savedDemand);
  const ready = new RoundWindow(savedLessons);

  /** A grant's `reward` is NaN unless its lesson is being kept back. */
  function teach(grant: Grant, cost: number[]): void {
    const { round, action, reward } = grant;
    if (Number.isNaN(reward)) return;
    const prices = cost.map((_, resource) => demand.price(resource, pace.rounds) ?? 0);
    ready.push({
      round,
      action,
      probability: 1,
      prices,
      options: [{ action, reward, cost, mean: null }],
      grounds: null,
    });
    grant.reward = NaN;
  }

  const isTakenAsFree = ({ silent, slices }: Grant): boolean => silent && slices === SLICES && grants.trust > 0;

  const grants: Grants = new Grants(
    state.pending.length,
    {
      expect: ({ amounts }, change) => amounts.forEach((units, i) => (state.pending[i]! += change * units)),
      count(grant, weight) {
        const kept = keptAfter(weight / grant.weight, SHARE_MEMORY);
        grant.amounts.forEach((units, i) => {
          state.counted[i] = (state.counted[i]! + weight * units) * kept;
          state.paid[i]! *= kept;
        });
        if (isTakenAsFree(grant)) teach(grant, zeros());
      },
    },
    savedGrants,
  );

  /** A lesson of no cost, for a round that nothing was heard of, is the timeout's guess. */
  function keepBack(lesson: Lesson): void {
    const [option] = lesson.options;
    if (!option || option.cost.some((units) => units > 0)) return;
    const followed = grants.amendSilent(lesson.round, (grant) => {
      if (isTakenAsFree(grant)) return;
      [grant.action, grant.reward] = [option.action, option.reward];
      lesson.options = [];
    });
    if (!followed && grants.stride > 1) lesson.options = [];
  }

  return {
    ...demand,
    decided(decision) {
      demand.decided(decision);
      grants.advance();
      const granted = decision.choice.candidates[decision.granted];
      if (granted) grants.add(decision, { action: granted.action, reward: NaN, level: 0 });
    },
    reported(report) {
      const grant = grants.hear(report, pace.rounds);
      if (!grant) return;
      report.cost.forEach((units, i) => (state.paid[i]! += units * (typeof grant === 'number' ? grant : grant.weight)));
      if (typeof grant !== 'number') teach(grant, [...report.cost]);
    },
    learned(lesson) {
      if (traitsOf(pace.settings).showsGranted && !lesson.grounds) keepBack(lesson);
      demand.learned?.(lesson);
    },
    unpaid(resource) {
      const [most, counted] = [grants.atStake(resource), state.counted[resource]!];
      if (grants.trust === 0 || counted === 0) return most;
      return Math.min(
        most,
        (FORECAST_MARGIN * Math.max(0, state.pending[resource]!) * state.paid[resource]!) / counted,
      );
    },
    annotate(update) {
      for (let taken = 0; taken < LESSONS_AN_UPDATE && ready.size > 0; taken++) {
        const lesson = ready.shift();
        demand.learned?.(lesson);
        update.lessons.push(lesson);
      }
      demand.annotate?.(update);
    },
    save: () => [state, grants.save(), ready.save(), demand.save()],
  };
}
