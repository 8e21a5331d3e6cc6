import { expect, it } from 'vitest';
import { KINDS, tally, trial } from './kinds.ts';

const [LOGS, MOST_MISSED] = [100, 10];
/**
 * By the misses so far, the logs after which a kind need not go on. With `ALL_INTERVALS`, intervals that held in only
 * 90 of 100 would do so well less than once in 20 tries. Without it, that is so of those that held in 70.
 */
const ENOUGH = process.env.ALL_INTERVALS ? [29, 46, 61, 76, 89] : [9, 14, 19, 24, 28];
/** Intervals could hold by being wide, so these kinds also have a limit on their width and their error. */
const MOST_WIDTH = {
  'no probabilities, and a policy that chose by context': 0.35,
  'bids, where prices follow value and time': 0.1,
};

it.each(Object.entries(KINDS))('intervals hold in 90 of 100 logs with %s', (name, kind) => {
  const trials = [];
  while (trials.length < (ENOUGH[tally(trials).missed] ?? LOGS))
    trials.push(trial(kind, trials.length + 1, kind.rounds));
  const { given, missed, width, bias } = tally(trials);
  expect(missed).toBeLessThanOrEqual(MOST_MISSED);
  const invented = trials.filter(({ reward, truth }) => reward > 2 * truth);
  expect(invented.length).toBeLessThanOrEqual(trials.length / 10);
  expect(given).toBeGreaterThanOrEqual(kind.given * trials.length);
  if (!(name in MOST_WIDTH)) return;
  expect(width).toBeLessThan(MOST_WIDTH[name]);
  expect(Math.abs(bias)).toBeLessThan(0.03);
});
