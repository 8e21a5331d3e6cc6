/**
 * The adaptive dual. Where the paper climbs a gradient towards the price, this solves for it: it works out what a
 * round should spend (goals.ts), and asks a model of demand which price spends that. There is no step size.
 */
import { lengthOf, startOf, traitsOf } from '@paceline/campaign';
import type { Resource, RoundDecided } from '@paceline/schemas';
import type { DualLearner, Pace } from '../learner.ts';
import { asExpected } from '../ranking.ts';
import { auctionDemand } from './auction-demand.ts';
import { type Bursts, newBursts } from './bursts.ts';
import { mostThatCapsAllow, withinCaps } from './caps.ts';
import { joinCrowd, newTicks, type Progress, spreadCrowd, type Ticks } from './coarse-times.ts';
import type { Demand, Goal } from './demand.ts';
import { firstPriceDemand } from './first-price/demand.ts';
import { type Account, newAccount, setGoal } from './goals.ts';
import { mixtureDemand } from './mixture-demand.ts';
import { blindPrice, prohibitivePrice } from './opening.ts';
import { recordPayment } from './payments.ts';
import { withReleasedHolds } from './released-holds.ts';
import { newSurge, type Surge, watchForSurge } from './surge.ts';
import { countRequest, newTraffic, requestsPerMs, type Traffic } from './traffic.ts';
import { upfrontDemand } from './upfront-demand.ts';
import { fadeUsualPrice, newUsualPrice, notePrice, type UsualPrice, usualPriceOf } from './usual-price.ts';

/** Prices are solved this many times over the horizon, and more often in a long or a young campaign. */
const SOLVES = 4000;
const MOST_ROUNDS_APART = 64;
const YOUNG_SOLVES = 32;
/** Far above what any reward could pay, and low enough that a price times a cost is finite. */
const MOST_PRICE = 1e100;
/** Where budgets renew, evidence is kept for at least as long as this many payments take, however many periods that is. */
const LEAST_PAYMENTS_KEPT = 3000;

interface State {
  accounts: Account[];
  bursts: Bursts[];
  /** By resource, whether costs that are still to be reported will take the rest of the budget. */
  spokenFor: boolean[];
  traffic: Traffic;
  surge: Surge;
  ticks: Ticks;
  /** The round of the latest solve, and of the next. */
  solvedAt: number;
  solveAt: number;
  /** Only where budgets renew: by resource, and the rounds before the present period. */
  periods: { usual: UsualPrice[]; roundsBefore: number } | null;
}

function demandOf(pace: Readonly<Pace>, saved: unknown): Demand {
  const { request, bids, holds } = traitsOf(pace.settings);
  if (bids) return (pace.settings.firstPrice ? firstPriceDemand : auctionDemand)(pace, saved);
  const model = request === 'options' ? upfrontDemand : mixtureDemand;
  return holds && pace.settings.onTimeout === 'release' ? withReleasedHolds(pace, model, saved) : model(pace, saved);
}

/** Estimates are priced as upfront options are, once the primal has corrected them. */
function asCorrected(decision: RoundDecided): RoundDecided {
  return { ...decision, choice: { ...decision.choice, candidates: decision.choice.candidates.map(asExpected) } };
}

export function adaptiveDual(pace: Readonly<Pace>, saved?: unknown): DualLearner {
  const [restored, savedDemand] = (saved ?? []) as [State?, unknown?];
  const { resources, horizon } = pace.settings;
  const { holds, estimates } = traitsOf(pace.settings);
  const accounts = resources.map(({ startPrice }) => newAccount(startPrice));
  const state = restored ?? {
    accounts,
    bursts: resources.map(newBursts),
    spokenFor: resources.map(() => false),
    traffic: newTraffic(horizon),
    surge: newSurge(),
    ticks: newTicks(horizon),
    solvedAt: 0,
    solveAt: 0,
    periods: pace.settings.renewal && { usual: resources.map(newUsualPrice), roundsBefore: 0 },
  };
  const demand = demandOf(pace, savedDemand);
  const onClock = horizon.timeZone !== null;
  const length = (): number => lengthOf(pace.plan);

  /** A budget of zero is free, so that the ledger gives the true reason for refusing. */
  function priceOf(resource: Resource, index: number): number {
    if (!resource.pace) return 0;
    if (state.accounts[index]!.starting) return resource.startPrice!;
    if (resource.budget === 0) return 0;
    if (state.spokenFor[index]) return prohibitivePrice(pace.settings);
    const price = demand.trialPrice?.(pace.rounds) ?? demand.price(index, pace.rounds);
    return Math.min(price ?? blindPrice(resource, pace.settings), MOST_PRICE);
  }

  /** The ledger stops at what is spent and held. It knows nothing of costs to come for holds that it has released. */
  function isSpokenFor(resource: number, unpaid = 0): boolean {
    const left = pace.settings.resources[resource]!.budget - pace.spent[resource]!;
    return left > 0 && unpaid >= left && unpaid > pace.held[resource]!;
  }

  function progress(): Progress {
    const { position } = pace;
    if (!onClock) return { position, density: 1 };
    const spread = spreadCrowd(state.ticks, length());
    return spread ?? { position, density: requestsPerMs(state.traffic, length()) };
  }

  /** What ceilings, caps and periods change of a resource's goal. */
  function limited(goal: Goal, resource: number, { position, density }: Progress): Goal {
    const { pace: paced, budget } = pace.settings.resources[resource]!;
    const most = pace.limits
      ? mostThatCapsAllow(pace, resource, state.accounts[resource]!.payments, position, density)
      : Infinity;
    goal.allowance = paced ? Math.min(goal.allowance, most) : 0;
    if (!state.periods) return goal;
    const rounds = (LEAST_PAYMENTS_KEPT * goal.usualPayment * length() * density) / Math.max(1, budget);
    return { ...goal, memory: Math.max(goal.memory, Math.min(rounds, state.periods.roundsBefore)) };
  }

  function solve(): void {
    const { rounds } = pace;
    const { position, density } = progress();
    const moment = {
      pace,
      position,
      density,
      allRounds: length() * density,
      elapsed: rounds - state.solvedAt,
    };
    const goals = state.accounts.map((account, i) => {
      const unpaid = demand.unpaid?.(i);
      state.spokenFor[i] = isSpokenFor(i, unpaid);
      const price = demand.price(i, rounds);
      const share = (position - moment.elapsed / density - pace.plan.edges[0]!) / length();
      if (state.periods && price !== null) notePrice(state.periods.usual[i]!, price, moment.elapsed, share);
      const bursts = state.bursts[i]!;
      const goal = limited(setGoal(account, i, price ?? 0, { ...moment, unpaid, bursts }), i, moment);
      bursts.allowance = goal.allowance;
      return goal;
    });
    demand.aim(goals, moment.elapsed);
    state.solvedAt = rounds;
    state.solveAt = rounds + Math.min(MOST_ROUNDS_APART, rounds / YOUNG_SOLVES, moment.allRounds / SOLVES);
  }

  function credit(reward: number, cost: readonly number[]): void {
    for (let i = 0; i < cost.length; i++) {
      if (cost[i] === 0) continue;
      state.accounts[i]!.earned += reward;
      state.accounts[i]!.earnedSquared += reward * reward;
    }
  }

  /** A reward that is not known yet is credited with its lesson. */
  function book({ amounts, choice, granted }: RoundDecided, cost: readonly number[]): void {
    if (granted < 0) return;
    for (let i = 0; i < cost.length; i++) recordPayment(state.accounts[i]!.payments, cost[i]!, amounts[i]!);
    credit(choice.candidates[granted]!.reward ?? 0, cost);
  }

  if (!restored) solve();
  return {
    prices: () => pace.settings.resources.map(priceOf),
    decided({ decision }) {
      if (onClock && decision.reason !== 'not_started') {
        watchForSurge(state.surge, state.traffic, pace.position, length());
        countRequest(state.traffic, pace.position, length());
        joinCrowd(state.ticks, pace.position, startOf(pace.settings));
      }
      demand.decided(withinCaps(estimates ? asCorrected(decision) : decision, pace.settings));
      if (!holds) book(decision, decision.amounts);
      if (pace.rounds >= state.solveAt) solve();
    },
    paid({ decision }, cost) {
      book(decision, cost);
      demand.paid?.(decision, cost);
    },
    reported(report) {
      if (report.late && pace.settings.onTimeout === 'release') {
        report.cost.forEach((units, i) => recordPayment(state.accounts[i]!.payments, units, 0));
      }
      demand.reported?.(report);
    },
    learned(_, lesson) {
      if (estimates) return;
      for (const { action, reward, cost } of lesson.options) if (action === lesson.action) credit(reward, cost);
      demand.learned?.(lesson);
      // One of the first lessons can overturn the estimates, and the primal must not get it without a price to match.
      if (lesson.options.length > 0 && lesson.round <= 4 * YOUNG_SOLVES) solve();
    },
    revised: solve,
    renewed() {
      const periods = state.periods!;
      for (const usual of periods.usual) fadeUsualPrice(usual, pace.rounds - periods.roundsBefore);
      for (const account of state.accounts) account.earned = account.earnedSquared = 0;
      for (const bursts of state.bursts) Object.assign(bursts, { from: 0, allowed: 0, allowance: 0, last: null });
      periods.roundsBefore = pace.rounds;
      solve();
    },
    openingPrices: () =>
      pace.settings.resources.map((resource, i) => usualPriceOf(state.periods!.usual[i]!) ?? priceOf(resource, i)),
    annotate: (update) => demand.annotate?.(update),
    save: () => [state, demand.save()],
  };
}
