import { execFileSync, spawnSync } from 'node:child_process';
import { summarize } from '@paceline/audit';
import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { VIEWS } from '../../../services/audit/src/store/views.ts';
import { auditOf, campaign, cells, iso, option, rows } from './stories.ts';

const bandit = campaign('b', { feedback: 'bandit', actions: ['call'], outcomeTimeout: '10m' });
const LATE_COSTS = [
  bandit.open,
  bandit.request('r1', 1),
  bandit.request('r2', 2),
  bandit.request('r3', 3),
  bandit.request('r4', 4),
  bandit.outcome('r2', 5, { cost: { usd: '0.07' } }),
  bandit.outcome('r2', 6, { reward: 0.5 }),
  bandit.tick(14),
  bandit.outcome('r1', 15, { cost: { usd: '1.10' }, reward: 2 }),
  bandit.adjust('refund', 16, { cost: { usd: '-0.07' }, actor: 'ops', note: 'goodwill' }),
  bandit.request('r5', 17),
  bandit.outcome('nobody', 18, { cost: { usd: '0.30' } }),
];

describe('money', () => {
  it('shows each unit that was settled, timed out, corrected or adjusted', async () => {
    const db = await auditOf(LATE_COSTS);
    expect(cells(db, 'SELECT * FROM spend ORDER BY time, round')).toEqual([
      ['b', 2, 'r2', iso(5), 'usd', 0.07, 7, 'settle', 1, '2026-06-01'],
      ['b', 1, 'r1', iso(14), 'usd', 3, 300, 'timeout', 1, '2026-06-01'],
      ['b', 3, 'r3', iso(14), 'usd', 3, 300, 'timeout', 1, '2026-06-01'],
      ['b', 1, 'r1', iso(15), 'usd', -1.9, -190, 'correction', 1, '2026-06-01'],
      ['b', null, 'refund', iso(16), 'usd', -0.07, -7, 'adjust', 1, '2026-06-01'],
    ]);
    expect(cells(db, 'SELECT * FROM balances')).toEqual([['b', 'usd', 2, 10, 4.1, 3, 0, 1000, 410, 300, 0]]);
    expect(cells(db, 'SELECT * FROM holds')).toEqual([['b', 5, 'r5', iso(17), 'usd', 3, 300]]);
    expect(cells(db, 'SELECT request_id, ended_by, end_time, end_round FROM hold_history')).toEqual([
      ['r1', 'timeout', iso(14), 4],
      ['r2', 'settle', iso(5), 4],
      ['r3', 'timeout', iso(14), 4],
      ['r5', null, null, null],
    ]);
    expect(
      cells(db, 'SELECT request_id, action, reason, wanted_action, limiting_resource, reward FROM decisions'),
    ).toEqual([
      ['r1', 'call', 'chosen', 'call', null, 2],
      ['r2', 'call', 'chosen', 'call', null, 0.5],
      ['r3', 'call', 'chosen', 'call', null, null],
      ['r4', 'void', 'held', 'call', 'usd', 0],
      ['r5', 'call', 'chosen', 'call', null, null],
    ]);
    expect(cells(db, "SELECT * FROM changes WHERE type <> 'open'")).toEqual([
      ['b', iso(16), 'adjust', 'ops', 'goodwill', '{"cost":{"usd":"-0.07"}}', 'refund', 4],
    ]);
    expect(rows(db, 'SELECT * FROM rejections')).toMatchObject([
      { campaign: 'b', request_id: 'nobody', code: 'unknown-request', detail: expect.stringContaining('0.3') },
    ]);
  });

  it('keeps the largest amounts exact, and shows an overrun', async () => {
    const budget = '45035996273700.90';
    const big = campaign('big', {
      feedback: 'bandit',
      actions: ['a'],
      resources: { usd: { budget, maxCost: '1', decimals: 2 } },
    });
    const db = await auditOf([
      big.open,
      big.request('r', 1),
      big.outcome('r', 2, { cost: { usd: '45035996273700.93' } }),
    ]);
    expect(cells(db, 'SELECT units FROM spend')).toEqual([[4503599627370093]]);
    expect(cells(db, 'SELECT spent_units, overrun_units FROM balances')).toEqual([[4503599627370093, 3]]);
    expect(summarize(db)[0].resources.usd).toMatchObject({ spent: '45035996273700.93', overrun: '0.03' });
  });

  it('gives a lost auction no reward and no spend', async () => {
    const ads = campaign('ads', { feedback: 'auction' });
    const db = await auditOf([
      ads.open,
      ...['r1', 'r2', 'r3'].map((id) => ads.request(id, 1, { reward: 4 })),
      ads.outcome('r1', 2, { cost: { usd: '1.25' } }),
      ads.outcome('r2', 2, { won: false }),
    ]);
    expect(cells(db, 'SELECT bid, won, reward FROM decisions')).toEqual([
      [3, 1, 4],
      [3, 0, 0],
      [3, null, null],
    ]);
    expect(cells(db, 'SELECT request_id, amount FROM spend')).toEqual([['r1', 1.25]]);
    expect(summarize(db)[0]).toMatchObject({
      reward: 4,
      regret: { value: null, reason: expect.stringMatching(/lost auction/) },
    });
  });
});

describe('a decision', () => {
  it('shows its options, what was wanted, and what limited it', async () => {
    const c = campaign('c', { resources: { usd: { budget: '4', maxCost: '3', decimals: 2 } } });
    const options = [option('small', 1, { usd: '0.5' }), option('large', 5, { usd: '3' })];
    const db = await auditOf([
      c.open,
      c.request('r1', 1, { options }),
      c.request('r2', 2, { options }),
      c.offer('r3', 3, 0.1, '2'),
    ]);
    expect(cells(db, 'SELECT * FROM decisions WHERE round > 1')).toEqual([
      ['c', 2, 'r2', iso(2), 'small', 1, 'budget', 'large', 'usd', null, 1, null, null, 1, null, null, 1, null, null],
      ['c', 3, 'r3', iso(3), 'void', 1, 'budget', 'take', 'usd', null, 0, null, null, 1, null, null, 1, null, null],
    ]);
    expect(cells(db, 'SELECT round, rank, action, probability FROM mixtures WHERE round > 1')).toEqual([
      [2, 1, 'large', 1],
      [2, 2, 'small', 0],
      [2, 3, 'void', 0],
      [3, 1, 'take', 1],
      [3, 2, 'void', 0],
    ]);
    expect(cells(db, 'SELECT round, source, action, reward, amount FROM options WHERE round > 1')).toEqual([
      [2, 'request', 'large', 5, 3],
      [2, 'request', 'small', 1, 0.5],
      [3, 'request', 'take', 0.1, 2],
    ]);
    expect(cells(db, 'SELECT * FROM stopping_times')).toEqual([['c', 'usd', 1, iso(1), 1]]);
    expect(cells(db, 'SELECT status, rounds, reward, stopping_time, last_granted_time FROM campaigns')).toEqual([
      ['running', 3, 6, 1, iso(2)],
    ]);
  });

  it('keeps the prices of many resources and the draw to the last bit', async () => {
    const names = Array.from({ length: 11 }, (_, index) => `r${index}`);
    const resources = Object.fromEntries(
      names.map((name, index) => [name, { budget: 30 + index, maxCost: 7, decimals: 0 }]),
    );
    const c = campaign('c', { feedback: 'full', preset: 'paper', actions: ['a', 'b'], resources });
    const costs = (cost) => Object.fromEntries(names.map((name) => [name, cost]));
    const options = [option('a', 3, costs('2')), option('b', 1, costs('1'))];
    const commands = [c.open, ...names.flatMap((id) => [c.request(id, 1), c.outcome(id, 1, { options })])];
    const loop = new Loop();
    const choices = commands
      .flatMap((each) => loop.send(each).posting.entries)
      .flatMap((entry) => ('choice' in entry ? [entry.choice] : []));
    const db = await auditOf(commands);
    expect(new Set(choices.at(-1).prices).size).toBe(11);
    expect(cells(db, 'SELECT price FROM prices').flat()).toEqual(choices.flatMap(({ prices }) => prices));
    expect(cells(db, 'SELECT draw FROM decisions').flat()).toEqual(choices.map(({ draw }) => draw));
  });

  it('is found by its request id, and explained, without a scan of the rounds', async () => {
    const db = await auditOf(LATE_COSTS);
    const plans = [
      "decisions WHERE request_id = 'r1'",
      "decisions WHERE campaign = 'b' AND request_id = 'r1'",
      "spend WHERE request_id = 'r1'",
      ...['decisions', 'mixtures', 'options', 'prices', 'spend', 'hold_history'].map(
        (view) => `${view} WHERE campaign = 'b' AND round = 2`,
      ),
    ].flatMap((from) => rows(db, `EXPLAIN QUERY PLAN SELECT * FROM ${from}`).map(({ detail }) => `${from}: ${detail}`));
    const reads = plans.filter((step) => /: (SCAN|SEARCH) [ro] /.test(step));
    expect(reads.length).toBeGreaterThan(9);
    expect(reads.filter((step) => !/\(request_id=\?|AND round=\?/.test(step))).toEqual([]);
  });
});

describe('pacing', () => {
  it('follows a revision, which starts a slot and spreads what is left', async () => {
    const c = campaign('c', { horizon: { rounds: 4 }, plan: { weights: [1, 1] } });
    const topUp = c.revise('more', 2, { resources: { usd: { budget: '19' } } });
    const db = await auditOf([
      c.open,
      c.offer('r1', 1, 1, '1'),
      topUp,
      c.offer('r2', 3, 1, '3'),
      c.offer('r3', 4, 1, '2'),
    ]);
    expect(cells(db, 'SELECT slot, start_time, planned, spent, first_round FROM pacing')).toEqual([
      [0, iso(1), 2.5, 1, 1],
      [1, iso(3), 6, 3, 2],
      [2, iso(4), 12, 2, 3],
    ]);
    // After round 3 the plan stands at 1 + 6 + 6, and spend at 6.
    expect(summarize(db)[0].resources.usd).toEqual({
      budget: '19',
      spent: '6',
      held: '0',
      overrun: '0',
      drift: 7 / 19,
    });
  });

  it('books a late cost to the slot of its round, and leaves out rounds outside the horizon', async () => {
    const horizon = { start: '2026-06-01 00:10', end: '2026-06-01 00:30', expectedRounds: 4 };
    const c = campaign('c', { feedback: 'bandit', actions: ['a'], horizon, plan: { weights: [1, 4] } });
    const db = await auditOf([
      c.open,
      c.request('early', 1),
      c.request('r', 19),
      c.outcome('r', 25, { cost: { usd: '2' } }),
      c.request('late', 31),
    ]);
    expect(cells(db, 'SELECT start_time, end_time, planned, spent, first_round, last_round FROM pacing')).toEqual([
      [iso(10), iso(20), 2, 2, 2, 2],
      [iso(20), iso(30), 8, 0, null, null],
    ]);
    expect(cells(db, 'SELECT reason FROM decisions').flat()).toEqual(['not-started', 'chosen', 'ended']);
    expect(summarize(db)[0]).toMatchObject({ status: 'ended', resources: { usd: { drift: 0.8 } } });
  });

  it('keeps the spend of a slot that a revision cut off as it began', async () => {
    const c = campaign('c', {
      horizon: { start: '2026-06-01 00:00', end: '2026-06-01 00:20', expectedRounds: 4 },
      plan: { weights: [1, 1] },
    });
    const cut = c.revise('cut', 10, { horizon: { end: '2026-06-01 00:10' } });
    const db = await auditOf([c.open, c.offer('r', 10, 1, '2'), cut, c.close(11)]);
    expect(cells(db, 'SELECT planned, spent FROM pacing')).toEqual([
      [5, 0],
      [0, 2],
    ]);
    expect(summarize(db)[0].benchmarks.plan).toBe(1);
  });
});

it('records rejections for a campaign that never opened, with any text in them', async () => {
  const db = await auditOf([command('request', "it's <b>", { id: 'r' })]);
  expect(cells(db, 'SELECT campaign, request_id, time, command FROM rejections')).toEqual([
    ["it's <b>", 'r', null, 'request'],
  ]);
  expect(summarize(db)).toEqual([]);
});

it.skipIf(spawnSync('python3', ['-c', 'import sqlite3']).status !== 0)(
  "gives Python's SQLite the same views",
  async () => {
    const db = await auditOf([...LATE_COSTS, bandit.close(20)]);
    const script = `import json, sqlite3, sys
db = sqlite3.connect(sys.argv[1])
print(json.dumps([db.execute('SELECT * FROM ' + view).fetchall() for view in sys.argv[2:]]))`;
    const views = Object.keys(VIEWS);
    const read = JSON.parse(execFileSync('python3', ['-c', script, db, ...views], { encoding: 'utf8' }));
    const rounded = (value) =>
      JSON.stringify(value, (_, cell) => (typeof cell === 'number' ? Number(cell.toPrecision(14)) : cell));
    expect(rounded(read)).toEqual(rounded(views.map((view) => cells(db, `SELECT * FROM ${view}`))));
  },
);
