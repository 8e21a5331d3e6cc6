/** Spend that belongs to no round changes what there was to spend. */
import { summarize } from '@paceline/audit';
import { expect, it } from 'vitest';
import { auditOf, campaign, cells, option } from './stories.ts';

// Three slots of ten rounds, with 4 dollars each. Every request earns 1 for a dollar.
const THREE_SLOTS = {
  horizon: { rounds: 30 },
  plan: { weights: [1, 1, 1] },
  resources: { usd: { budget: '12', maxCost: '1', decimals: 2 } },
};
const c = campaign('c', THREE_SLOTS);
const offers = (from, to) => Array.from({ length: to - from }, (_, k) => c.offer(`r${from + k}`, 1, 1, '1'));
const adjust = (usd) => c.adjust(`adjust${usd}`, 1, { cost: { usd } });
const cumulative = (db, benchmark) =>
  cells(db, `SELECT round(optimum, 6) FROM regret WHERE benchmark = '${benchmark}' ORDER BY slot`).flat();
const paused = c.pause('pause', 1);

it.each([
  ['a charge out of its own slot', [...offers(0, 15), adjust('3'), ...offers(15, 30)], [4, 5, 9]],
  ['what a slot cannot cover out of the next', [adjust('6'), ...offers(0, 30)], [0, 2, 6]],
  ['a refund into its slot', [...offers(0, 15), adjust('-2'), ...offers(15, 30)], [4, 10, 14]],
  ['nothing for a charge that is reversed', [adjust('2'), adjust('-2'), ...offers(0, 30)], [4, 8, 12]],
  [
    'a charge once, though a revision then planned around it',
    [adjust('6'), ...offers(0, 10), c.revise('v', 1, { resources: { usd: { budget: '16' } } }), ...offers(10, 30)],
    [0, 2, 4],
  ],
])('takes %s, as slots end and at the close', async (_, commands, plan) => {
  const [running, closed] = [await auditOf([c.open, ...commands]), await auditOf([c.open, ...commands, c.close(2)])];
  for (const db of [running, closed]) {
    expect([cumulative(db, 'plan'), cumulative(db, 'dynamic')]).toEqual([plan, plan]);
  }
  expect(summarize(running)[0].benchmarks).toEqual(summarize(closed)[0].benchmarks);
});

it.each([
  ['before the first round', [adjust('6'), ...offers(0, 30)], 6, 6],
  ['just before a revision', [adjust('6'), c.revise('v', 1, { plan: 'even' }), ...offers(0, 30)], 6, 6],
  ['too late for its slot to cover', [paused, ...offers(0, 25), adjust('8'), ...offers(25, 30)], 4, 4],
  ['after the end', [paused, ...offers(0, 30), adjust('2')], 10, 10],
  ['that overran what the rounds had spent', [...offers(0, 25), adjust('8'), ...offers(25, 30)], 12, 8],
  ['of a refund after the end', [...offers(0, 30), adjust('-2')], 12, 12],
  ['after the close', [paused, ...offers(0, 30), c.close(1), adjust('2')], 12, 12],
  ['in a slot under way', [adjust('1'), ...offers(0, 5)], 5, 1],
])('gives hindsight and plan for an adjustment %s', async (_, commands, hindsight, plan) => {
  const [{ benchmarks }] = summarize(await auditOf([c.open, ...commands]));
  expect(benchmarks).toMatchObject({ hindsight: expect.closeTo(hindsight, 6), plan: expect.closeTo(plan, 6) });
});

it('charges the slot of its time, over a clock', async () => {
  const horizon = { start: '2026-06-01 00:00', end: '2026-06-01 03:00', expectedRounds: 30 };
  const timed = campaign('c', { ...THREE_SLOTS, horizon });
  const hour = (h) => Array.from({ length: 10 }, (_, k) => timed.offer(`r${h}-${k}`, 60 * h + 10 + k, 1, '1'));
  const charge = timed.adjust('a', 61, { cost: { usd: '3' } });
  const db = await auditOf([timed.open, ...hour(0), charge, ...hour(1), ...hour(2), timed.close(180)]);
  expect(cumulative(db, 'plan')).toEqual([4, 5, 9]);
  expect(cumulative(db, 'fixed')).toEqual([1, 2, 3]);
});

it('quotes regret against dynamic once a charge has drained a slot', async () => {
  const full = campaign('c', { ...THREE_SLOTS, feedback: 'full', actions: ['a'] });
  const shown = { options: [option('a', 1, { usd: '1' })] };
  const rounds = Array.from({ length: 30 }, (_, k) => [full.request(`r${k}`, 1), full.outcome(`r${k}`, 1, shown)]);
  const regretAfter = async (usd) => summarize(await auditOf([full.open, adjust(usd), ...rounds.flat()]))[0].regret;
  expect(await regretAfter('1')).toMatchObject({ against: 'fixed' });
  expect(await regretAfter('4')).toMatchObject({ against: 'dynamic', value: expect.closeTo(0, 6) });
});

it('takes out an unmatched cost as it does an adjustment', async () => {
  const full = campaign('c', { ...THREE_SLOTS, feedback: 'full', actions: ['a'], onTimeout: 'release' });
  const shown = { options: [option('a', 1, { usd: '1' })] };
  const rounds = Array.from({ length: 30 }, (_, k) => [full.request(`r${k}`, 1), full.outcome(`r${k}`, 1, shown)]);
  const db = await auditOf([full.open, full.outcome('nobody', 1, { ...shown, cost: { usd: '3' } }), ...rounds.flat()]);
  expect(cumulative(db, 'plan')).toEqual([1, 5, 9]);
  expect(summarize(db)[0].benchmarks.hindsight).toBe(9);
});
