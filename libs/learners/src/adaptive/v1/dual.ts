/**
 * The adaptive dual. Where the paper climbs a gradient towards the price, this solves for it: it works out what a
 * round should spend (goals.ts), and asks a model of demand which price spends that. There is no step size.
 */
import { traitsOf } from '@paceline/campaign';
import type { Resource, RoundDecided } from '@paceline/schemas';
import type { DualLearner, Pace } from '../../learner.ts';
import { auctionDemand } from './auction-demand.ts';
import { joinCrowd, newTicks, type Progress, spreadCrowd, type Ticks } from '../coarse-times.ts';
import type { Demand } from '../demand.ts';
import { type Account, newAccount, setGoal } from '../goals.ts';
import { mixtureDemand } from './mixture-demand.ts';
import { blindPrice } from '../opening.ts';
import { recordPayment } from '../payments.ts';
import { countRequest, newTraffic, requestsPerMs, type Traffic } from '../traffic.ts';
import { upfrontDemand } from './upfront-demand.ts';

/** Prices are solved this many times over the horizon, and more often in a long or a young campaign. */
const SOLVES = 4000;
const MOST_ROUNDS_APART = 64;
const YOUNG_SOLVES = 32;
const HEADROOM = 0.5;

interface State {
  accounts: Account[];
  traffic: Traffic;
  ticks: Ticks;
  /** The round of the latest solve, and of the next. */
  solvedAt: number;
  solveAt: number;
}

function demandOf(pace: Readonly<Pace>, saved: unknown): Demand {
  const { request, bids } = traitsOf(pace.settings);
  if (request === 'options') return upfrontDemand(pace.settings, saved);
  return bids ? auctionDemand(pace.settings, saved) : mixtureDemand(pace, saved);
}

export function adaptiveDual(pace: Readonly<Pace>, saved?: unknown): DualLearner {
  const [restored, savedDemand] = (saved ?? []) as [State?, unknown?];
  const { resources, horizon } = pace.settings;
  const { holds } = traitsOf(pace.settings);
  const accounts = resources.map(({ startPrice }) => newAccount(startPrice));
  const state = restored ?? {
    accounts,
    traffic: newTraffic(horizon),
    ticks: newTicks(horizon),
    solvedAt: 0,
    solveAt: 0,
  };
  const demand = demandOf(pace, savedDemand);
  const onClock = horizon.timeZone !== null;
  const length = (): number => pace.plan.edges.at(-1)! - pace.plan.edges[0]!;

  /** A budget of zero is free, so that the ledger gives the true reason for refusing. */
  function priceOf(resource: Resource, index: number): number {
    if (state.accounts[index]!.starting) return resource.startPrice!;
    if (resource.budget === 0) return 0;
    return demand.price(index, pace.rounds) ?? blindPrice(resource, pace.settings);
  }

  function progress(): Progress {
    const { position } = pace;
    if (!onClock) return { position, density: 1 };
    const spread = spreadCrowd(state.ticks, length());
    return spread ?? { position, density: requestsPerMs(state.traffic, length()) };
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
      unpaid: demand.unpaid?.(0),
      headroom: HEADROOM,
    };
    const goals = state.accounts.map((account, i) => setGoal(account, i, demand.price(i, rounds) ?? 0, moment));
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
        countRequest(state.traffic, pace.position, length());
        joinCrowd(state.ticks, pace.position, horizon.edges[0]!);
      }
      demand.decided(decision);
      if (!holds) book(decision, decision.amounts);
      if (pace.rounds >= state.solveAt) solve();
    },
    paid({ decision }, cost) {
      book(decision, cost);
      demand.paid?.(decision, cost);
    },
    learned(_, lesson) {
      for (const { action, reward, cost } of lesson.options) if (action === lesson.action) credit(reward, cost);
      demand.learned?.(lesson);
      // One of the first lessons can overturn the estimates, and the primal must not get it without a price to match.
      if (lesson.options.length > 0 && lesson.round <= 4 * YOUNG_SOLVES) solve();
    },
    revised: solve,
    annotate: (update) => demand.annotate?.(update),
    save: () => [state, demand.save()],
  };
}
