/**
 * The prices of one paced cap's keys, in one window. A key is one more resource in the Lagrangian, but there may be a
 * million, most of them silent. So its price is not solved and sent: it is a function of what the key has used and of
 * the time. Its logarithm is a push that grows with the gap to plan, plus a level that follows the push.
 */
import { exp, ln, within } from './math.ts';

/**
 * A gap is measured in what chance would make it: 1/√n for a key of n grants. Each of those pushes by the first of
 * these, plus the second times the spread of the ratios, over what is left of the window. Requests that are all alike
 * need only a tie broken. The third, times the cube, stops a key whose level is far too low before it runs dry.
 */
const STEEPNESS = 0.1;
const BY_SPREAD = 0.3;
const BY_CUBE = 0.05;
/** A key that is on plan starts this far below the usual ratio of reward to cost, in logarithms. */
const FIRST_LEVEL = -1;
/** The level takes a steady push over in this share of the window. */
const LEVEL_TIME = 0.2;
/** The level follows no more of a push than this, and stays this near the usual ratio, so that nothing winds up. */
const MOST_FOLLOWED = 4;
const MOST_LEVEL = 8;
const MOST_PUSH = 40;
/** The usual ratio and cost are averages over this many offers at most. */
const MEMORY = 10_000;

type Key = [level: number, committed: number, elapsed: number];

/** Plain data. */
export interface KeyPrices {
  offers: number;
  meanLogRatio: number;
  meanLogCost: number;
  varianceOfLogRatio: number;
  keys: Map<string, Key>;
  /** Those of the window before, whose levels carry over. */
  before: Map<string, Key>;
  /** The share of a grant that comes to be paid. */
  paidShare: number;
  /** The grants asked for in the rounds that the lag hides, and their sums by key. */
  asked: [round: number, key: string, units: number][];
  unseen: Map<string, number>;
}

export function newKeyPrices(before?: KeyPrices): KeyPrices {
  const usual = before ?? { offers: 0, meanLogRatio: 0, meanLogCost: 0, varianceOfLogRatio: 0, paidShare: 1 };
  return { ...usual, keys: new Map(), before: before?.keys ?? new Map(), asked: [], unseen: new Map() };
}

/** Where a reward is not known yet, or a cost, the most that it could be stands in. */
export function noteOffer(prices: KeyPrices, reward: number, cost: number): void {
  if (!(reward > 0 && cost > 0)) return;
  const step = 1 / Math.min(MEMORY, ++prices.offers);
  const off = ln(reward) - ln(cost) - prices.meanLogRatio;
  prices.meanLogRatio += step * off;
  prices.varianceOfLogRatio = (1 - step) * (prices.varianceOfLogRatio + step * off * off);
  prices.meanLogCost += step * (ln(cost) - prices.meanLogCost);
}

function pushAt(
  { meanLogCost, varianceOfLogRatio }: KeyPrices,
  max: number,
  committed: number,
  elapsed: number,
): number {
  const grants = Math.max(1, max / exp(meanLogCost));
  const gap = committed / Math.max(1, max) - elapsed;
  const chances = Math.sqrt(grants) * gap;
  const steepness = (STEEPNESS + BY_SPREAD * Math.sqrt(varianceOfLogRatio)) / (1 - elapsed + 1e-9);
  return within(MOST_PUSH, chances * (steepness + BY_CUBE * chances * chances));
}

function keyAt(prices: KeyPrices, key: string, max: number, elapsed: number): Key {
  const [level, committed, since] = prices.keys.get(key) ?? [prices.before.get(key)?.[0] ?? FIRST_LEVEL, 0, elapsed];
  const followed = within(
    MOST_FOLLOWED,
    pushAt(prices, max, committed + (prices.unseen.get(key) ?? 0), (since + elapsed) / 2),
  );
  return [within(MOST_LEVEL, level + (followed * Math.max(0, elapsed - since)) / LEVEL_TIME), committed, elapsed];
}

/** `elapsed` is the share of the window's plan that has passed. */
export function noteCommitted(prices: KeyPrices, key: string, max: number, committed: number, elapsed: number): void {
  prices.keys.set(key, [keyAt(prices, key, max, elapsed)[0], committed, elapsed]);
}

/** What a key has left, as far as the primal has been told. */
export function roomOf({ keys }: KeyPrices, key: string, max: number): number {
  return Math.max(0, max - (keys.get(key)?.[1] ?? 0));
}

/** Counts a grant that was asked for, since the lag hides it for some rounds. A hot key could run dry in those. */
export function noteAsked(
  prices: KeyPrices,
  round: number,
  key: string,
  max: number,
  units: number,
  elapsed: number,
): void {
  const { keys, asked, unseen, paidShare } = prices;
  keys.set(key, keyAt(prices, key, max, elapsed));
  asked.push([round, key, units * paidShare]);
  unseen.set(key, (unseen.get(key) ?? 0) + units * paidShare);
}

/** The rounds before this one are in what the keys have committed. */
export function noteSeen({ asked, unseen }: KeyPrices, round: number): void {
  while (asked.length > 0 && asked[0]![0] < round) {
    const [, key, units] = asked.shift()!;
    const left = (unseen.get(key) ?? 0) - units;
    if (left > 1e-9 * units) unseen.set(key, left);
    else unseen.delete(key);
  }
}

/**
 * The price once a grant of this size is paid for, so that one large grant does not empty a small key. It is zero if
 * there is no room for one, so that the ledger gives the true reason for refusing.
 */
export function keyPrice(prices: KeyPrices, key: string, max: number, units: number, elapsed: number): number {
  const [level, committed] = keyAt(prices, key, max, elapsed);
  const after = committed + units * prices.paidShare;
  if (after > max) return 0;
  return exp(prices.meanLogRatio + level + pushAt(prices, max, after + (prices.unseen.get(key) ?? 0), elapsed));
}
