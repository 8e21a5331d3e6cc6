/** The adaptive dual. It adds each request's steps to the resources' curves, and now and then solves for their prices. */
import { awaitsRewards, LAG_RAMP_ROUNDS, LEASE, lengthOf, plannedBy, traitsOf } from '@paceline/campaign';
import type { Choice, Resource, Trial } from '@paceline/schemas';
import type { DualLearner, Pace } from '../learner.ts';
import { evenDraw } from '../math.ts';
import { fits, prohibitivePrice } from '../ranking.ts';
import { BAND, BINS, FEW, HOLD_ROOM, LATEST, MOST_HASTE, RECENT_GRAINS, REFRESH, SOLVES } from './constants.ts';
import { type Clock, expectedGap, headStartOf, newClock, tick, tickSpan } from './forecast/clock.ts';
import { Costs, type SavedCosts, type Seen } from './forecast/costs.ts';
import { stakeOf } from './forecast/ladders.ts';
import { addStep, drawPrice } from './price/curve.ts';
import { gapOf, isSeasonal, type Moment } from './price/demand.ts';
import { newResourcePrice, renew, type ResourcePrice, revise, solve } from './price/resource.ts';
import { findSteps } from './price/steps.ts';

/** Time is in steps of position: rounds, or milliseconds. */
interface State {
  resources: ResourcePrice[];
  /** By resource: spend with what the open grants are likely to cost, and the most that the ledger would grant. */
  committed: number[];
  room: number[];
  /** What the ledger last kept back for the fallback. */
  keptBack: number[] | null;
  trial: Trial | null;
  clock: Clock;
  /** Since the learner began, and since the last solve. */
  seen: { requests: number; time: number };
  unsolved: { requests: number; time: number };
}

function newState(pace: Pace): State {
  return {
    resources: pace.spent.map(() => newResourcePrice(headStartOf(pace))),
    committed: [...pace.spent],
    room: [],
    keptBack: null,
    trial: null,
    clock: newClock(pace),
    seen: { requests: 0, time: headStartOf(pace) },
    unsolved: { requests: 0, time: 0 },
  };
}

export function adaptiveDual(pace: Readonly<Pace>, saved?: unknown): DualLearner {
  const [state = newState(pace), savedCosts] = (saved ?? []) as [State?, SavedCosts?];
  const costs = new Costs(pace, savedCosts);
  const { resources, seen, unsolved, clock } = state;
  /** The sample of the sync in hand. */
  let syncing: Seen[] = [];
  const onClock = pace.settings.horizon.timeZone !== null;
  const usualGap = (isRecent: boolean): number =>
    onClock ? gapOf(resources[0]!.curve, expectedGap(pace), isRecent) : 1;
  const lagRounds = (): number => Math.min(pace.settings.lag, pace.rounds / LAG_RAMP_ROUNDS);

  /** Where one key sets the price of all of a request's candidates, the resource's own price buys no more by being lower. */
  function addSteps(
    { capped, round, weight = 1 }: Seen,
    choice: Choice,
    resource: number,
    room: readonly number[],
  ): void {
    const [{ candidates, prices }, { curve }] = [choice, resources[resource]!];
    const first = candidates[0]?.toll?.[resource] ?? 0;
    const sharedToll = first !== 0 && candidates.every(({ toll }) => toll?.[resource] === first) ? first : 0;
    const price = prices[resource]! + sharedToll;
    const isRefused = (index: number): boolean =>
      capped?.includes(index) || !fits(candidates[index]!.cost, room, resource);
    findSteps(
      { settings: pace.settings, round, choice, ladders: costs.ladders, isRefused },
      { resource, indexes: null, price, sharedToll },
      (at, cost, reward) => {
        if (sharedToll === 0 || at > price)
          addStep(curve, sharedToll < 0 ? Infinity : at, weight * cost, weight * reward);
      },
    );
  }

  /** `planned` is the first resource's plan for the `time` that the request takes. */
  function see(decision: Seen, time: number, planned: number): void {
    const { weight = 1 } = decision;
    for (const since of [seen, unsolved]) [since.requests, since.time] = [since.requests + weight, since.time + time];
    costs.decided(decision, time, planned);
  }

  function addDemand(decision: Seen): void {
    const { settings } = pace;
    // What a later period could buy must not depend on which other budgets ran out in this one.
    const isLasting = isSeasonal(settings) && resources.length > 1;
    const choice = isLasting ? { ...decision.choice, prices: openingPrices() } : decision.choice;
    for (let resource = 0; resource < resources.length; resource++)
      if (settings.resources[resource]!.pace) addSteps(decision, choice, resource, isLasting ? [] : state.room);
  }

  function solveResource(resource: number, moment: Moment): void {
    const { settings, plan, spent, held } = pace;
    const [{ budget }, unpaid] = [settings.resources[resource]!, costs.unpaid(resource)];
    const left = budget - (state.committed[resource] = spent[resource]! + unpaid);
    const ahead = plannedBy(plan, resource, pace.position + moment.lag) + (settings.maxAhead ?? 1) * budget;
    state.room[resource] = costs.roomToBid(unpaid, lagRounds()) ?? Math.max(0, left + Math.min(0, ahead - budget));
    // When bids tie up what is left, the ledger cuts good ones and poor ones alike. So the price has to choose first.
    const tiedUp = traitsOf(settings).bids ? held[resource]! - unpaid : 0;
    const most = tiedUp > 0 ? Math.max(MOST_HASTE, left / tiedUp - HOLD_ROOM) : Infinity;
    const unearned = unpaid * costs.unpaidReturn();
    solve(resources[resource]!, resource, moment, { unpaid, unearned, grain: costs.grain(resource), most });
  }

  function solveAll(novelty = costs.refresh()): void {
    const { settings, plan } = pace;
    const gap = usualGap(true);
    const ofLessons = awaitsRewards(settings) ? (LATEST * unsolved.requests) / (seen.requests + FEW * FEW) : 0;
    const moment: Moment = {
      pace,
      position: Math.max(pace.position, clock.position),
      requests: unsolved.requests,
      elapsed: unsolved.time,
      age: seen.time + FEW * gap,
      novelty: novelty + ofLessons,
      lag: Math.max(gap * lagRounds(), pace.leased ? 2 * LEASE.syncMs : 0),
      lull: clock.silences.recurring,
    };
    unsolved.requests = unsolved.time = 0;
    for (let resource = 0; resource < resources.length; resource++) solveResource(resource, moment);
    const { allowance, depth } = resources[0]!;
    state.trial = costs.trial(allowance, lengthOf(plan) / gap, depth! < BINS);
  }

  /** A budget that the ledger knows to be gone is not priced out, so that the ledger gives the true reason for refusing. */
  function priceOf({ budget, maxCost, startPrice }: Resource, index: number): number {
    const { settings, spent, held, rounds, leased } = pace;
    const [{ curve, depth }, committed] = [resources[index]!, state.committed[index]!];
    if (budget === 0) return 0;
    if ((committed >= budget && spent[index]! + held[index]! < budget) || costs.isBlind)
      return prohibitivePrice(settings);
    if (startPrice !== null && pace.roundsBefore === 0 && !leased?.before) {
      const progress = Math.max(committed, plannedBy(pace.plan, index, pace.position));
      if (progress <= Math.min(RECENT_GRAINS * costs.grain(index), BAND * budget)) return startPrice;
    }
    // After requests that came before the start, the very first price stands for a whole lag.
    const [stake, requests] = [stakeOf(settings, index), seen.requests > 0 ? 1 : 1 + Math.floor(lagRounds())];
    if (depth === null) return maxCost * requests <= stake ? 0 : settings.maxReward / stake;
    if (depth === 0 && settings.aims?.minimize === index) return prohibitivePrice(settings);
    return drawPrice(curve, depth, evenDraw((rounds + (leased?.requests ?? 0)) * (index + 1), 1));
  }

  const openingPrices = (): number[] =>
    pace.settings.resources.map(
      (resource, i) => (costs.isBlind ? null : resources[i]!.opening?.price) ?? priceOf(resource, i),
    );

  return {
    prices: () => pace.settings.resources.map(priceOf),
    openingPrices,
    decided({ decision, planned }) {
      if (decision.reason === 'not_started') return;
      const time = tick(clock, pace, seen.time < FEW * headStartOf(pace) ? expectedGap(pace) : usualGap(false));
      state.keptBack = decision.keptBack;
      see(decision, time, planned[0]!);
      addDemand(decision);
      const isDue = unsolved.requests >= Math.min(REFRESH, (2 * seen.requests) / REFRESH);
      if (isDue || unsolved.time >= lengthOf(pace.plan) / SOLVES) solveAll();
    },
    sampled({ sample, spanMs, ended }, planned) {
      const requests = sample.reduce((sum, { weight }) => sum + weight, 0);
      const time = requests > 0 ? tickSpan(clock, pace, spanMs) : 0;
      // The sample is spread over its span, so that its own wins overtake most of it.
      syncing = sample.map((each, at) => ({
        ...each,
        round: pace.position - spanMs * (1 - at / sample.length),
        reason: each.isRefused ? 'held' : 'declined',
      }));
      for (const each of syncing) see(each, (time * each.weight!) / requests, (planned[0]! * each.weight!) / requests);
      costs.ended(ended);
    },
    // A sync's wins may be most of what is known of the market, so its requests are priced only after them.
    synced() {
      if (syncing.length === 0) return;
      const novelty = costs.refresh();
      for (const each of syncing.splice(0)) addDemand(each);
      solveAll(novelty);
    },
    reported: (report) => costs.reported(report),
    freeThrough: () => costs.freeThrough,
    revised() {
      resources.forEach(revise);
      solveAll();
    },
    renewed() {
      costs.renewed();
      resources.forEach(renew);
      solveAll();
    },
    annotate(update) {
      if (traitsOf(pace.settings).learnsRewards || traitsOf(pace.settings).bids)
        update.room = state.room.map((room, i) => Math.max(0, room - (state.keptBack?.[i] ?? 0)));
      update.trial = state.trial;
      costs.annotate(update);
    },
    save: () => [state, costs.save()],
  };
}
