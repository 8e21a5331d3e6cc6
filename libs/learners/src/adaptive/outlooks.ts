/** Two ways for the dual to know what the primal will expect of the requests to come. */
import type { Candidate, Lesson, RoundDecided, Settings } from '@paceline/schemas';
import type { Pace } from '../learner.ts';
import { type Estimates, learn, newEstimates } from './estimates.ts';
import { prospectOf, rewardScale } from './inverse-gap.ts';
import { type Menus, noteMenu, weighMenus } from './menus.ts';

/** At most this many of the latest requests stand for those to come, with about this many forecasts in all. */
const MOST_REQUESTS = 256;
const MOST_FORECASTS = 4096;
const FORECASTS_A_ROUND = 100;
/** Early forecasts are soon out of date, so they are also no more than this share of all so far. */
const LATEST_SHARE = 1 / 8;

export type Offered = Pick<Candidate, 'action' | 'cost' | 'toll' | 'expected'>;

export interface Outlook {
  decided(decision: RoundDecided): void;
  learned(lesson: Lesson): void;
  /** Each kind of request, with the share of them that it stands for. */
  kinds(): { menu: readonly Offered[]; share: number }[];
  /** The fewest rounds between two solves, which keeps their cost a round small. */
  roundsApart(): number;
  scale(): number;
  save(): unknown;
}

/** With no context, it keeps the same estimates as the primal. */
export function outlookOnMeans(pace: Readonly<Pace>, saved?: unknown): Outlook {
  const state = (saved as [Estimates, Menus] | undefined) ?? [
    newEstimates(pace.settings),
    { narrowed: [], narrowedShare: 0 },
  ];
  const [estimates, menus] = state;
  return {
    decided: ({ choice, round }) => noteMenu(menus, choice.candidates, round, pace.settings),
    learned: (lesson) => learn(estimates, lesson, pace.settings),
    kinds: () =>
      weighMenus(menus, pace.settings).map(({ menu, share }) => ({
        menu: menu.map((offer) => ({ ...offer, expected: prospectOf(offer, estimates, pace.settings) })),
        share,
      })),
    roundsApart: () => 0,
    scale: () => rewardScale(estimates, pace.settings),
    save: () => state,
  };
}

function mostRequests(round: number, { actions, resources }: Settings): number {
  return Math.ceil(Math.min(MOST_REQUESTS, MOST_FORECASTS / (actions.length * resources.length), LATEST_SHARE * round));
}

/** An older forecast, moved by as much as the action's usual reward and costs have moved since. */
function broughtUpToDate(offer: Offered, now: readonly number[]): Offered {
  const { reward, cost, doubt, usual } = offer.expected!;
  const moved = cost.map((units, i) =>
    Math.min(offer.cost[i]!, usual![1 + i]! > 0 ? (units * now[1 + i]!) / usual![1 + i]! : now[1 + i]!),
  );
  const expected = { reward: reward + now[0]! - usual![0]!, cost: moved, doubt, usual };
  return { action: offer.action, cost: offer.cost, toll: offer.toll, expected };
}

/** With context, it needs no model: it keeps what the primal expected of the latest requests. */
export function outlookOnForecasts(pace: Readonly<Pace>, saved?: unknown): Outlook {
  const state = (saved as { latest: Offered[][]; topReward: number } | undefined) ?? { latest: [], topReward: 0 };
  const { latest } = state;
  const unseen = outlookOnMeans(pace);
  return {
    decided({ choice, round }) {
      latest.push(choice.candidates.map(({ action, cost, toll, expected }) => ({ action, cost, toll, expected })));
      while (latest.length > mostRequests(round, pace.settings)) latest.shift();
    },
    learned({ options }) {
      for (const { reward } of options) state.topReward = Math.max(state.topReward, reward);
    },
    kinds() {
      if (latest.length === 0) return unseen.kinds();
      const usual = new Map<string, number[]>();
      for (const menu of latest) for (const { action, expected } of menu) usual.set(action, expected!.usual!);
      const share = 1 / latest.length;
      return latest.map((menu) => ({
        menu: menu.map((offer) => broughtUpToDate(offer, usual.get(offer.action)!)),
        share,
      }));
    },
    roundsApart: () =>
      (latest.length * pace.settings.actions.length * pace.settings.resources.length) / FORECASTS_A_ROUND,
    scale: () => rewardScale(state, pace.settings),
    save: () => state,
  };
}
