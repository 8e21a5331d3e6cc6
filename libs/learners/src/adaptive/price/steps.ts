/**
 * What one request would take as a price falls, with the other prices fixed. Each step is a price below which it takes
 * so much more. Every kind of feedback comes down to such steps, so one curve prices them all.
 */
import { GRANTS, isPaced, offersFallback, traitsOf, unitsOf } from '@paceline/campaign';
import type { Candidate, Choice, Expected, Settings } from '@paceline/schemas';
import { countUpTo, evenDraw, exp } from '../../math.ts';
import { asExpected, charge, tollOn } from '../../ranking.ts';
import { mix } from '../choice/mixture.ts';
import { LEVEL_WIDTH } from '../constants.ts';
import { forecastOf } from '../forecast/grants.ts';
import { ladderFor, type Ladders } from '../forecast/ladders.ts';

export type OnStep = (price: number, cost: number, reward: number) => void;

/** A round, once the primal has ranked it. */
export interface Round {
  settings: Settings;
  round: number;
  choice: Choice;
  ladders: Ladders;
  /** Whether the ledger would refuse a candidate at any price. */
  isRefused(index: number): boolean;
  /** How many it stands for, if it is from a holder's sample. Its steps are those of one. */
  weight?: number;
}

/** The candidates that one price is for, and all that they pay for a unit now. */
export interface Priced {
  resource: number;
  /** Null for all. */
  indexes: readonly number[] | null;
  price: number;
  /** The part of their tolls on the resource that is in `price`. The rest stays fixed. Null if all of it is. */
  sharedToll: number | null;
}

interface Point {
  cost: number;
  worth: number;
  reward: number;
}

const VOID_POINT: Point = { cost: 0, worth: 0, reward: 0 };

export function tollIndex({ cost }: Candidate, resource: number): number {
  return resource === GRANTS ? cost.length : resource;
}

/** A candidate's use of the resource, and its reward less what it is charged for all else. */
function pointOf(candidate: Candidate, prices: readonly number[], { resource, sharedToll }: Priced): Point {
  const { reward, cost, toll } = asExpected(candidate);
  const own = resource === GRANTS ? -1 : resource;
  const units = unitsOf(resource, cost);
  let worth = reward!;
  for (let i = 0; i < cost.length; i++) {
    const extra = i !== own ? prices[i]! + (toll?.[i] ?? 0) : sharedToll === null ? 0 : (toll?.[i] ?? 0) - sharedToll;
    worth -= extra * cost[i]!;
  }
  return { cost: units, worth: resource === GRANTS ? worth : worth - (toll?.[cost.length] ?? 0), reward: reward! };
}

/** One that the price is not for. */
function outside(candidate: Candidate, prices: readonly number[]): Point {
  const { reward, cost, toll } = asExpected(candidate);
  return { cost: 0, worth: reward! - charge(prices, cost) - tollOn(toll, cost), reward: 0 };
}

/** A quotient that underflowed to zero would mean that nothing is gained. */
const ratio = (gain: number, cost: number): number =>
  gain > 0 ? Math.max(Number.MIN_VALUE, gain / cost) : gain / cost;
const slope = (from: Point, to: Point): number => ratio(to.worth - from.worth, to.cost - from.cost);

/** The options that are ever best form the upper hull of worth against cost, which one pass in order of cost finds. */
function optionSteps({ settings, choice, isRefused }: Round, priced: Priced, onStep: OnStep): void {
  const { candidates, prices } = choice;
  const { indexes } = priced;
  const points: Point[] = [];
  for (let i = 0; i < (indexes ?? candidates).length; i++) {
    const index = indexes?.[i] ?? i;
    if (!isRefused(index)) points.push(pointOf(candidates[index]!, prices, priced));
  }
  if (points.length === 0) return;
  // They are ranked, so the first of the others is the best of them.
  const other = indexes && candidates.find((_, index) => !indexes.includes(index) && !isRefused(index));
  if (other) points.push(outside(other, prices));
  if (!offersFallback(settings, candidates)) points.push(VOID_POINT);
  // One option against the best of the rest is the commonest case by far.
  const own = points[0]!;
  if (own.cost > 0 && points.at(-1) === VOID_POINT && points.length === (other ? 3 : 2))
    return onStep(ratio(own.worth - Math.max(0, points[1]!.worth), own.cost), own.cost, own.reward);
  points.sort((a, b) => a.cost - b.cost || b.worth - a.worth);
  const hull = [points[0]!];
  for (const point of points) {
    if (point.cost === hull.at(-1)!.cost) continue;
    while (hull.length > 1 && slope(hull.at(-2)!, hull.at(-1)!) < slope(hull.at(-1)!, point)) hull.pop();
    hull.push(point);
  }
  onStep(Infinity, hull[0]!.cost, hull[0]!.reward);
  for (let i = 1; i < hull.length; i++) {
    const [from, to] = [hull[i - 1]!, hull[i]!];
    onStep(slope(from, to), to.cost - from.cost, to.reward - from.reward);
  }
}

/** Each rung of the market's ladder is a step. Those under the request's floor come all at once, with the floor. */
function bidSteps({ settings, choice, ladders, isRefused }: Round, { resource }: Priced, onStep: OnStep): void {
  const { candidates, conditions, highestBid, prices } = choice;
  const { reward, toll } = candidates[0]!;
  const [floor, most] = [conditions?.floor ?? 0, highestBid ?? settings.resources[0]!.maxCost];
  if (isRefused(0) || floor > most) return;
  const { worths, bids, chances, spends } = ladderFor(ladders, settings, conditions, reward!);
  const [net, price] = [reward! - (toll?.[1] ?? 0), prices[0]! + (toll?.[0] ?? 0)];
  for (let rung = 0, end = countUpTo(bids, most); rung < end; rung++) {
    const worth = Math.max(floor, worths[rung]!);
    const chance = rung > 0 ? chances[rung]! - chances[rung - 1]! : chances[0]!;
    if (resource === GRANTS) onStep(reward! - price * worth, chance, reward! * chance);
    else
      onStep(
        ratio(Math.max(0, net), worth),
        rung > 0 ? spends[rung]! - spends[rung - 1]! : spends[0]!,
        reward! * chance,
      );
  }
}

/** The logarithms of the multiples of the price in force at which a mixture is worked out. They are wider further out. */
const OFFSETS = [243, 81, 27, 9, 3, 1, -1, -3, -9, -27, -81, -243].map((multiple) => (multiple * LEVEL_WIDTH) / 2);

/** Highest first. They shift from round to round, so that the steps between them fill the bins evenly. */
function pricesAround(price: number, round: number, top: number, costs: readonly number[]): number[] {
  const [middle, shift] = [Math.abs(price) || top / Math.max(...costs), evenDraw(round, 3) - 0.5];
  const stretch = exp(shift);
  const sizes = OFFSETS.map((offset) => middle * exp(stretch * offset + shift * LEVEL_WIDTH));
  const prohibitive = (2 * top) / Math.min(...costs);
  if (prohibitive > sizes[0]!) sizes.unshift(prohibitive);
  return [...sizes, 0, ...(price < 0 ? sizes.map((size) => -size).reverse() : [-sizes[0]!])];
}

function halfway(a: number, b: number): number {
  return Math.sign(a + b) * Math.sqrt(Math.abs(a)) * Math.sqrt(Math.abs(b)) || (a + b) / 2;
}

/** A mixture moves smoothly with the price, so it is worked out at some prices, with a step between each two. */
function mixtureSteps({ settings, round, choice, isRefused }: Round, priced: Priced, onStep: OnStep): void {
  const { candidates, prices } = choice;
  const [points, prospects, costs]: [Point[], Expected[], number[]] = [[], [], []];
  candidates.forEach((candidate, index) => {
    if (!candidate.expected || candidate.probability === 0 || isRefused(index)) return;
    const point =
      (priced.indexes?.includes(index) ?? true) ? pointOf(candidate, prices, priced) : outside(candidate, prices);
    points.push(point);
    prospects.push(candidate.expected);
    if (point.cost > 0) costs.push(point.cost);
  });
  if (costs.length === 0) return;
  const mustServe = offersFallback(settings, candidates);
  const top = prospects.reduce((most, { reward, doubt }) => Math.max(most, reward + doubt), 0);
  const [last, mixture] = [{ price: Infinity, cost: 0, reward: 0 }, points.map(() => 0.5)];
  for (const price of pricesAround(priced.price, round, top, costs)) {
    for (let i = 0; i < points.length; i++) mixture[i] = points[i]!.worth - price * points[i]!.cost;
    mix(mixture, prospects, mustServe);
    let [cost, reward] = [0, 0];
    for (let i = 0; i < points.length; i++) {
      cost += mixture[i]! * points[i]!.cost;
      reward += mixture[i]! * points[i]!.reward;
    }
    if (cost > last.cost || last.price === Infinity) {
      onStep(halfway(price, last.price), cost - last.cost, reward - last.reward);
      [last.cost, last.reward] = [cost, reward];
    }
    last.price = price;
  }
}

/** A learner that makes no forecasts is taken to play any action whose most cost could be worth the top reward. */
function blindSteps({ settings, choice: { candidates } }: Round, { resource, indexes }: Priced, onStep: OnStep): void {
  for (const index of indexes ?? candidates.keys()) {
    const units = unitsOf(resource, candidates[index]!.cost);
    if (units > 0) onStep(settings.maxReward / units, units / candidates.length, 0);
  }
}

export function findSteps(round: Round, priced: Priced, onStep: OnStep): void {
  const { settings, choice } = round;
  const [first] = choice.candidates;
  if (!first) return;
  if (!isPaced(choice)) {
    const { cost, reward, chance } = forecastOf(round, first);
    if (!round.isRefused(0) && (priced.indexes?.includes(0) ?? true))
      onStep(Infinity, priced.resource === GRANTS ? chance : cost[priced.resource]!, reward);
  } else if (traitsOf(settings).bids) bidSteps(round, priced, onStep);
  else if (traitsOf(settings).learnsRewards && first.expected) mixtureSteps(round, priced, onStep);
  else if (first.reward !== null) optionSteps(round, priced, onStep);
  else blindSteps(round, priced, onStep);
}
