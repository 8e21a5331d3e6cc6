/**
 * A resource's price. Its budget and its cost per reward each set the least that the price may be, and its minimum and a
 * mean reward each set the most. All are read off one curve, so there is no step size.
 */
import { lengthOf, type Plan, plannedBy, slotAt } from '@paceline/campaign';
import { between, exp, ln, within } from '../../math.ts';
import {
  type Allowance,
  allowanceOf,
  allowanceToReach,
  noteSurplus,
  type Standing,
  type Surplus,
  surplusRate,
} from '../allowance.ts';
import { BINS, LUCKS, MIN_AHEAD, MOST_HASTE, PUSH } from '../constants.ts';
import { addNegativeBins, type Curve, depthFor, depthOf, follow, type Layer, priceAt, totalsOf } from './curve.ts';
import { endPeriod, gapOf, latestOf, type Moment, newDemand, outlookFrom, partOf, passTime } from './demand.ts';

/** Plain data. */
export interface ResourcePrice {
  curve: Curve;
  /** Null while nothing is known. */
  depth: number | null;
  /** The price for the first rounds of the next period, and the part of this one in which that was worked out. */
  opening: { price: number; part: number } | null;
  /** What one request may spend. */
  allowance: number;
  /** The time for which the price has been above zero, and the mean of its logarithm. */
  history: [time: number, log: number];
  surpluses: { costPerReward: Surplus; meanReward: Surplus };
}

/** What the forecast says of a resource. */
export interface Spend {
  /** What the open grants are likely to cost, and in an auction to earn. */
  unpaid: number;
  unearned: number;
  grain: number;
  /** The most that holds leave room for, as a multiple of the plan's rate. */
  most: number;
}

export function newResourcePrice(headStart: number): ResourcePrice {
  const surpluses: ResourcePrice['surpluses'] = { costPerReward: [null, 0], meanReward: [null, 0] };
  return { curve: newDemand(headStart), depth: null, opening: null, allowance: 0, history: [0, 0], surpluses };
}

export function revise({ surpluses, opening }: ResourcePrice): void {
  for (const surplus of Object.values(surpluses)) surplus[0] = null;
  if (opening) opening.part = -1;
}

export function renew(state: ResourcePrice): void {
  revise(state);
  endPeriod(state.curve);
  for (const surplus of Object.values(state.surpluses)) surplus[1] = 0;
}

/** The plan for each step of position. A closed slot takes the next open one's, so the price is ready for it. */
function rateAt(plan: Plan, resource: number, position: number): number {
  const amounts = plan.amounts[resource]!;
  let slot = slotAt(plan, position);
  while (slot < amounts.length && amounts[slot] === 0) slot++;
  return slot < amounts.length ? amounts[slot]! / (plan.edges[slot + 1]! - plan.edges[slot]!) : 0;
}

function openTimeAfter(plan: Plan, resource: number, position: number): number {
  let time = 0;
  for (let slot = slotAt(plan, position); slot < plan.edges.length - 1; slot++)
    if (!plan.closed[resource]![slot]) time += plan.edges[slot + 1]! - Math.max(position, plan.edges[slot]!);
  return time;
}

/** A unit earns more while the price is above its average, so spend then leans ahead of the plan. */
function leanOf({ curve, depth, history }: ResourcePrice, elapsed: number): number {
  if (depth === null || depth < 1 || depth >= BINS || history[0] + elapsed === 0) return 0;
  const log = ln(priceAt(curve, depth));
  history[0] += elapsed;
  history[1] += ((log - history[1]) * elapsed) / history[0];
  return within(1, log - history[1]);
}

/**
 * The next request may beat every one seen, so half a payment is imagined above them all. Without it a scarce resource
 * buys each new record, and runs far ahead of its plan. It shrinks to nothing as the budget gets slack.
 */
function depthToSpend(totals: number[], amount: number, grain: number): number {
  const [free, wanted] = [totals[BINS]! - totals[0]!, Math.max(0, amount - totals[0]!)];
  const imagined = wanted < free ? Math.min(grain / 2, free) * (1 - wanted / free) : 0;
  const depth = depthFor(totals, amount - imagined);
  return wanted < imagined ? (depth * wanted) / imagined : depth;
}

/** Equally likely values of a standard normal, nearly. */
const LUCK = Array.from({ length: LUCKS }, (_, i) => ln((i + 0.5) / (LUCKS - i - 0.5)) / 1.7);

/**
 * What the last payment of an amount is worth keeping: the mean, over the luck of the demand, of the prices that would
 * just spend it in a time (after Talluri and van Ryzin, 1999). It is above the usual one where a few requests are worth far more.
 */
function priceToKeep(curve: Curve, layer: Layer, time: number, amount: number, grain: number): number {
  const totals = totalsOf(layer.costs);
  let sum = 0;
  for (const luck of LUCK) {
    const root = (luck * Math.sqrt(grain)) / 2 + Math.sqrt(Math.max(0, amount - grain / 2) + (luck * luck * grain) / 4);
    sum += priceAt(curve, Math.min(BINS, depthFor(totals, (root * root * layer.time) / time)));
  }
  return sum / LUCKS;
}

/** By depth, what is spent beyond the reward's worth, or the least that it is at any greater depth. */
function excessOf({ costs, rewards }: Layer, costPerReward: number): number[] {
  const totals = totalsOf(costs.map((cost, bin) => cost - costPerReward * rewards[bin]!));
  for (let depth = totals.length - 2; depth >= 0; depth--) totals[depth] = Math.min(totals[depth]!, totals[depth + 1]!);
  return totals;
}

/** The greatest depth that a resource's targets allow. */
function depthForTargets(
  { surpluses }: ResourcePrice,
  resource: number,
  { pace }: Moment,
  { unpaid, unearned }: Spend,
  [outlook, timeLeft]: [Layer, number],
): number {
  const { costPerReward: byResource, meanReward, minimize } = pace.settings.aims!;
  const [costPerReward, earned] = [byResource[resource]!, pace.earned + pace.hoped];
  const spare = (surplus: Surplus, amount: number, toCome: number): number => {
    noteSurplus(surplus, amount);
    return surplusRate(surplus, toCome, timeLeft, lengthOf(pace.plan)) * outlook.time;
  };
  let depth = minimize === resource && meanReward === 0 ? 0 : BINS;
  if (costPerReward > 0) {
    const amount = costPerReward * earned - pace.spent[resource]!;
    const allowed = spare(surpluses.costPerReward, amount, costPerReward * unearned - unpaid);
    depth = Math.min(depth, depthFor(excessOf(outlook, costPerReward), allowed));
  }
  if (minimize === resource && meanReward > 0) {
    const requests = pace.rounds - pace.roundsBefore + (pace.leased ? pace.leased.requests - pace.leased.before : 0);
    const spared = spare(surpluses.meanReward, earned - meanReward * requests, unearned);
    depth = Math.min(depth, depthFor(totalsOf(outlook.rewards), meanReward * outlook.requests - spared));
  }
  return depth;
}

function standingOf(state: ResourcePrice, resource: number, moment: Moment, { unpaid, grain }: Spend): Standing {
  const { pace, position, lag, lull, elapsed } = moment;
  const { settings, plan } = pace;
  const planned = plannedBy(plan, resource, position);
  return {
    limit: settings.resources[resource]!.budget,
    committed: pace.spent[resource]! + unpaid,
    planned,
    planLeft: plannedBy(plan, resource, plan.edges.at(-1)!) - planned,
    grain,
    // A minimum is ahead of the plan already, and can ride out the hours of a day.
    slack: Math.max(settings.slack ?? 0, settings.aims?.min[resource] ? MIN_AHEAD : 0),
    delay: Math.max(lag, lull / 2) / lengthOf(plan),
    lean: leanOf(state, elapsed),
  };
}

/** What a whole period would cost, or its first slot. A price that a target holds up stays up. */
function openingPrice({ curve, depth }: ResourcePrice, resource: number, { pace }: Moment, standing: Standing): number {
  const [{ plan, settings }, { limit, grain }] = [pace, standing];
  const [length, layer] = [lengthOf(plan), outlookFrom(curve, 0, lengthOf(plan))];
  const amount = rateAt(plan, resource, plan.edges[0]!) * layer.time;
  const price = settings.slack
    ? priceToKeep(curve, layer, length, limit, grain)
    : priceAt(curve, depthToSpend(totalsOf(layer.costs), amount, grain));
  return Math.max(0, price, settings.aims ? priceAt(curve, depth!) : 0);
}

export function solve(state: ResourcePrice, resource: number, moment: Moment, spend: Spend): void {
  const [{ curve }, { pace, position, lag }, { grain }] = [state, moment, spend];
  const { settings, plan } = pace;
  const [standing, min] = [standingOf(state, resource, moment, spend), settings.aims?.min[resource] ?? 0];
  if (min > 0) addNegativeBins(curve);
  passTime(curve, moment, standing);
  const [latest, part, rate] = [latestOf(curve), partOf(moment), rateAt(plan, resource, position + lag)];
  const recent = totalsOf(latest.costs);
  if (state.depth === null && recent.at(-1) === 0) return;
  const timeLeft = standing.slack > 0 || settings.aims ? Math.max(1, lag, openTimeAfter(plan, resource, position)) : 0;
  const outlook = outlookFrom(curve, part, timeLeft);

  function pushed(depth: number, push: number): number {
    if (push === 0 || depth < 1 || depth >= BINS) return depth;
    return depthOf(curve, exp(PUSH * push * Math.min(1, Math.abs(push))) * priceAt(curve, depth));
  }

  /** With slack, the plan says only how far spend may stray, and what is left goes at one price. */
  function longDepth(multiple: number, push: number): number {
    const amount = multiple * standing.planLeft;
    if (settings.slack && min === 0) return depthOf(curve, priceToKeep(curve, outlook, timeLeft, amount, grain));
    const perTime = standing.slack > 0 ? amount / timeLeft : multiple * rate;
    return pushed(depthToSpend(totalsOf(outlook.costs), perTime * outlook.time, grain), push);
  }

  function depthWithin({ usual, least, most, push }: Allowance): number {
    if (usual === Infinity) return recent.length - 1;
    const [low, high] = [least, most].map((multiple) => Math.min(multiple, spend.most) * rate * latest.time);
    const shallowest = low! < grain / 2 ? 0 : depthToSpend(recent, low!, grain);
    // The latest traffic may be forecast to spend far more than it does. So a gap beyond chance pushes its bound too,
    // but not in a surge, nor where holds set the bound.
    const isUsual = most <= spend.most && gapOf(curve, 0, true) >= gapOf(curve, 0) / (1 + MOST_HASTE);
    const deepest = pushed(depthFor(recent, high!), isUsual ? Math.min(0, push + 1) : 0);
    return between(shallowest, deepest, longDepth(Math.min(usual, spend.most), push));
  }

  // With nothing left to pace, the price stays, so that the ledger gives the true reason for refusing.
  const allowance = allowanceOf(standing);
  const isOver = standing.planLeft <= 0 || allowance.usual === 0;
  let depth = Math.min(BINS, isOver ? (state.depth ?? BINS) : depthWithin(allowance));
  if (settings.aims) depth = Math.min(depth, depthForTargets(state, resource, moment, spend, [outlook, timeLeft]));
  if (standing.committed < min) depth = Math.max(depth, depthWithin(allowanceToReach(min, standing)));
  state.depth = follow(curve, depth, moment.elapsed / (moment.elapsed + outlookFrom(curve, 0, 0).time / 2) || 0);
  state.allowance = isOver ? 0 : (allowance.usual * rate * latest.time) / Math.max(1, latest.requests);
  if (settings.renewal && state.opening?.part !== part)
    state.opening = { price: openingPrice(state, resource, moment, standing), part };
}
