/** Periods, caps and context in the views, the benchmarks and the summary. */
import { summarize, withHighs } from '@paceline/audit';
import Database from 'better-sqlite3';
import { expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { auditOf, campaign, cells, iso, option, verdictOn } from './stories.ts';

const DAY = 1440;
const DAILY = { horizon: { start: '2026-06-01', every: 'day', expectedRounds: 4 }, plan: { weights: [1] } };
const summaryOf = async (db) => (await withHighs(() => summarize(db)))[0];
const rounded = (benchmarks) => Object.values(benchmarks).map((value) => Number(value.toFixed(6)));

it('gives each period its own stopping time and regret, and sums them in the summary', async () => {
  const c = campaign('c', {
    ...DAILY,
    resources: { usd: { budget: '4', maxCost: '2', decimals: 2 } },
    rollover: '50%',
  });
  // First come, first served earns 1 + 1 of a possible 3 + 1, and then 2 with 6 dollars to spend.
  const day1 = [c.offer('a', 1, 1, '2'), c.offer('b', 2, 1, '2'), c.offer('c', 3, 3, '2')];
  const db = await auditOf([c.open, ...day1, c.offer('d', 2 * DAY, 2, '1'), c.close(2 * DAY + 1)]);
  expect(
    cells(
      db,
      'SELECT period, start_time, end_time, budget, carried, spent, stopping_time, rounds, reward, regret FROM periods ORDER BY 1',
    ),
  ).toEqual([
    [1, iso(0), iso(DAY), 4, 0, 4, 2, 3, 2, 2],
    [2, iso(DAY), iso(2 * DAY), 4, 0, 0, 3, 0, 0, null],
    [3, iso(2 * DAY), iso(3 * DAY), 4, 2, 1, 4, 1, 2, 0],
  ]);
  expect(cells(db, 'SELECT period, slot, planned, spent FROM pacing')).toEqual([
    [1, 0, 4, 4],
    [3, 1, 6, 1],
  ]);
  expect(await summaryOf(db)).toMatchObject({
    period: 3,
    reward: 4,
    resources: { usd: { budget: '6', carried: '2', spent: '1' } },
    benchmarks: { hindsight: 6, plan: 6 },
    regret: { against: 'plan', value: 2 },
  });
});

it('counts money that rolls over in one period only, and takes it from the slots that left it', async () => {
  const resources = { usd: { budget: '4', maxCost: '2', decimals: 2 } };
  const c = campaign('c', { ...DAILY, plan: { weights: [1, 1] }, resources, rollover: 'all' });
  const offers = (from, count) => Array.from({ length: count }, (_, k) => c.offer(`r${from + k}`, from + k, 1, '1'));
  const paused = [c.pause('p', DAY / 2), ...offers(DAY / 2, 2), c.resume('r', DAY - 1)];
  const commands = [c.open, ...offers(1, 2), ...paused, ...offers(DAY, 9), ...offers(1.5 * DAY, 9)];
  const db = await auditOf([...commands, c.close(2 * DAY - 1)]);
  // Two days have 8 dollars, and each earns 1.
  expect(await summaryOf(db)).toMatchObject({ reward: 8, benchmarks: { hindsight: 8, plan: 8 } });
  expect(cells(db, 'SELECT carried, regret FROM periods ORDER BY period').flat()).toEqual([0, 0, 2, 0]);
});

it('keeps the benchmarks under rollover between what was earned and the most that any policy could', async () => {
  const histories = Array.from({ length: 30 }, (_, seed) => {
    const random = randomFrom(seed, 'rollover');
    const c = campaign(`c${seed + 10}`, { ...DAILY, plan: { weights: [1, 2] }, preset: 'adaptive', rollover: 'all' });
    const offers = Array.from({ length: 40 }, () => ({ minute: random.below(4 * DAY), reward: random.below(100) / 10 }))
      .map((offer) => ({ ...offer, cost: 1 + random.below(3) }))
      .sort((a, b) => a.minute - b.minute);
    // By each day's end, all the days so far may spend 10 each. Taking the best rate first is then optimal.
    const left = [10, 20, 30, 40];
    let best = 0;
    for (const { minute, reward, cost } of offers.toSorted((a, b) => b.reward / b.cost - a.reward / a.cost)) {
      const day = Math.floor(minute / DAY);
      const taken = Math.min(cost, ...left.slice(day));
      for (let later = day; later < 4; later++) left[later] -= taken;
      best += (reward * taken) / cost;
    }
    const asked = offers.map(({ minute, reward, cost }, k) => c.offer(`r${k}`, minute, reward, String(cost)));
    return { best, commands: [c.open, ...asked, c.close(4 * DAY - 1)] };
  });
  const db = await auditOf(histories.flatMap(({ commands }) => commands));
  (await withHighs(() => summarize(db))).forEach(({ reward, benchmarks: { hindsight, plan } }, seed) => {
    expect(Math.max(hindsight, plan)).toBeLessThanOrEqual(histories[seed].best + 1e-6);
    expect(hindsight).toBeGreaterThanOrEqual(reward - 1e-6);
  });
});

it('shows a campaign that does not renew as one period', async () => {
  const c = campaign('c', { horizon: { start: '2026-06-01', end: '2026-06-03', expectedRounds: 4 } });
  const db = await auditOf([c.open, c.offer('a', 1, 1, '2'), c.revise('v', 2, { horizon: { end: '2026-06-02' } })]);
  expect(cells(db, 'SELECT period, start_time, end_time, budget, carried, spent FROM periods')).toEqual([
    [1, iso(0), iso(DAY), 10, 0, 2],
  ]);
});

it('moves a period that has ended by its late news, and solves it again', async () => {
  const c = campaign('c', { ...DAILY, feedback: 'full', actions: ['a', 'b'], outcomeTimeout: '1h' });
  const options = [option('a', 1, { usd: '12' }), option('b', 5, { usd: '1' })];
  const commands = [c.open, c.request('r', DAY - 1), c.tick(DAY), c.outcome('r', DAY + 1, { options })];
  const [running, closed] = [await auditOf(commands), await auditOf([...commands, c.close(DAY + 2)])];
  for (const db of [running, closed]) {
    expect(cells(db, 'SELECT period, spent, held, overrun, reward FROM periods ORDER BY 1')).toEqual([
      [1, 12, 0, 2, 1],
      [2, 0, 0, 0, 0],
    ]);
    expect((await summaryOf(db)).regret).toMatchObject({ against: 'dynamic', value: 4 });
  }
  expect(cells(closed, 'SELECT regret FROM periods WHERE period = 1')).toEqual([[4]]);
});

const TEAMS = { team: { resource: 'usd', by: 'team', max: 2, overrides: { big: 3 }, pace: true } };

/** Each team has three requests that cost a dollar each. Team `big`'s earn 1, 2 and 3, and the other's 4, 5 and 6. */
function teamsUnder(keys, extra = () => []) {
  const c = campaign('c', { horizon: { rounds: 6 }, plan: { weights: [1] }, caps: TEAMS, ...keys });
  const offers = [1, 2, 3, 4, 5, 6].map((k) => ({
    ...c.offer(`r${k}`, k, k, '1'),
    context: { team: k <= 3 ? 'big' : '__proto__' },
  }));
  return [c.open, ...extra(c), ...offers, c.close(9)];
}

it.each([
  ['paced caps', teamsUnder({}), [17, 17, 16, 16], []],
  ['those and a budget', teamsUnder({ resources: { usd: { budget: 3, maxCost: 1 } } }), [14, 14, 12, 12], []],
  [
    'what an adjustment left of a key',
    teamsUnder({}, (c) => [c.adjust('fee', 0, { cost: { usd: '1' }, context: { team: 'big' } })]),
    [16, 16, 14, 14],
    [],
  ],
  ['a cap on grants', teamsUnder({ caps: { few: { max: 1, pace: true } } }), [6, 6, 3.5, 3.5], []],
  ['each window of a cap', teamsUnder({ caps: { few: { max: 1, per: '3m', pace: true } } }), [9, 9, 7, 7], []],
  [
    'a ceiling over all the slots',
    teamsUnder({ caps: undefined, plan: 'even', resources: { usd: { budget: 2, maxCost: 1, pace: false } } }),
    [11, 11, 11, 7],
    undefined,
  ],
  [
    'no cap that is not paced',
    teamsUnder({ caps: { team: { ...TEAMS.team, pace: false } } }),
    [21, 21, 21, 21],
    ['team'],
  ],
  [
    'no cap that was revised',
    teamsUnder({}, (c) => [c.revise('v', 0, { caps: { team: { max: 1 } } })]),
    [21, 21, 21, 21],
    ['team'],
  ],
])('keeps the benchmarks to %s', async (_, commands, values, capsLeftOut) => {
  const summary = await summaryOf(await auditOf(commands));
  expect([rounded(summary.benchmarks), summary.capsLeftOut]).toEqual([values, capsLeftOut]);
});

it('keeps the benchmarks to a daily cap that the pacer spreads unasked', async () => {
  const horizon = { start: '2026-06-01', end: '2026-06-02', expectedRounds: 6 };
  const summary = await summaryOf(
    await auditOf(teamsUnder({ preset: 'adaptive', horizon, caps: { day: { resource: 'usd', max: 2, per: 'day' } } })),
  );
  expect(summary).toMatchObject({ benchmarks: { plan: expect.closeTo(11, 6) }, capsLeftOut: [] });
});

it.each([
  [1000, 1000, []],
  [1001, 2002, ['user']],
])('with %i keys, solves to %i and leaves out %j', async (keys, hindsight, capsLeftOut) => {
  const resources = { usd: { budget: 9000, maxCost: 1 } };
  const c = campaign('c', {
    horizon: { rounds: 2 * keys },
    resources,
    caps: { user: { by: 'user', max: 1, pace: true } },
  });
  const offers = Array.from({ length: 2 * keys }, (_, k) => ({
    ...c.offer(`r${k}`, 1, 1, '1'),
    context: { user: k % keys },
  }));
  expect(await summaryOf(await auditOf([c.open, ...offers, c.close(2)]))).toMatchObject({
    benchmarks: { hindsight: expect.closeTo(hindsight, 4) },
    capsLeftOut,
  });
});

it('shows the limit that was last in force in each window, and the labels and context as text', async () => {
  const c = campaign('c', { labels: { owner: "o'hara" }, caps: { hourly: { ...TEAMS.team, per: 'hour' } } });
  const offer = (id, minute, team) => ({ ...c.offer(id, minute, 1, '1'), context: { team, 'a.b"': 1.5 } });
  const raise = c.revise('v', 61, { caps: { hourly: { max: 5, overrides: { big: null } } }, labels: { tier: 2 } });
  const db = await auditOf([c.open, offer('a', 1, 'big'), offer('b', 2, ''), offer('c', 60, 'big'), raise]);
  expect(cells(db, 'SELECT key, window_start, max, spent FROM caps ORDER BY 2, 1')).toEqual([
    ['', iso(0), 2, 1],
    ['big', iso(0), 3, 1],
    ['big', iso(60), 5, 1],
  ]);
  expect(cells(db, 'SELECT name, value FROM context WHERE round = 1 ORDER BY 1')).toEqual([
    ['a.b"', 1.5],
    ['team', 'big'],
  ]);
  expect(cells(db, 'SELECT name, value FROM labels ORDER BY 1')).toEqual([
    ['owner', "o'hara"],
    ['tier', '2'],
  ]);
});

it.each([
  ['cap_totals', 'spent = 1', /caps\.spent/],
  ['period_totals', "totals = json_set(totals, '$[15][0]', 1)", /periods\.spent/],
  ['rounds', "extra = replace(extra, 'big', 'small')", /context\.value/],
])('verifies, until %s is changed', async (table, change, words) => {
  const commands = teamsUnder({ horizon: { every: 4 } });
  const db = await auditOf(commands);
  const verdict = () => verdictOn(db, commands);
  expect((await verdict()).differences).toEqual([]);
  const file = new Database(db);
  file.exec(`DROP TRIGGER ${table}_no_update; UPDATE ${table} SET ${change}`).close();
  expect((await verdict()).differences[0].message).toMatch(words);
});
