import { command } from '@paceline/schemas';
import { describe, expect, test } from 'vitest';
import { loadCampaign } from '../campaign/load.ts';
import { openLog } from '../log.ts';
import { CAMPAIGN, CLOCK, file, read, refusal } from '../scratch.fixture.ts';
import { readRounds } from './rounds.ts';

const option = (action: string, reward: number, usd: string) => ({ action, reward, cost: { usd }, mean: null });
const long = (...rows: string[]) => ['round,action,reward,usd', ...rows].join('\n');
const timed = (...times: string[]) => ['time,reward,usd', ...times.map((time) => `${time},1,1`)].join('\n');

describe('commands', () => {
  const log = long('x,a,0.5,1', 'x,b,1,2', 'y,b,0,3');
  const [first, second] = [[option('a', 0.5, '1'), option('b', 1, '2')], [option('b', 0, '3')]];

  test('an upfront log is an open on the event clock, a request a round, and a close', async () => {
    const [open, ...rest] = (await read(log)).commands;
    expect(open).toMatchObject({ type: 'open', campaign: 'sale', id: 'open' });
    expect(JSON.parse(open!.settings!)).toMatchObject({ clock: 'event', resources: { usd: { budget: '9000' } } });
    expect(rest).toEqual([
      command('request', 'sale', { id: 'r1', options: first }),
      command('request', 'sale', { id: 'r2', options: second }),
      command('close', 'sale', { id: 'close' }),
    ]);
  });

  test('with bandit feedback the options come in an outcome, and a round that lacks an action narrows its request', async () => {
    expect((await read(log, ['feedback=bandit', 'actions=[a, b]'])).commands.slice(1, -1)).toEqual([
      command('request', 'sale', { id: 'r1' }),
      command('outcome', 'sale', { id: 'r1', options: first }),
      command('request', 'sale', { id: 'r2', actions: [{ action: 'b', maxCost: {} }] }),
      command('outcome', 'sale', { id: 'r2', options: second }),
    ]);
  });

  test("an auction's request carries the reward, and its price to beat may be above maxCost", async () => {
    expect((await read('reward,usd\n0.25,5000\n', ['feedback=auction'])).commands.slice(1, -1)).toEqual([
      command('request', 'sale', { id: 'r1', reward: 0.25 }),
      command('outcome', 'sale', { id: 'r1', options: [option('take', 0.25, '5000')] }),
    ]);
  });

  test('a long log comes in batches as it is read, and rounds that span two chunks stay whole', async () => {
    const rows = Array.from({ length: 60_000 }, (_, row) => `${Math.floor(row / 3)},a${row % 3},0.5,1.25`);
    const campaign = await loadCampaign(file('campaign.yaml', CAMPAIGN), ['horizon.rounds=20000']);
    const log = await openLog(file('long.csv', long(...rows)), { campaign, warn: expect.unreachable });
    const [sizes, widths, progress] = [[] as number[], new Set(), [] as number[]];
    for await (const batch of log.batches) {
      sizes.push(batch.length);
      progress.push(log.progress()!);
      for (const { options } of batch) widths.add(options?.length);
    }
    expect(sizes).toEqual([...new Array(100).fill(200), 2]);
    expect(widths).toEqual(new Set([undefined, 3]));
    expect([progress[0]! < 0.5, progress.at(-1)]).toEqual([true, 1]);
  });
});

describe('bad rows', () => {
  const many = (count: number, name: string) => long(...Array.from({ length: count }, (_, at) => `1,${name}${at},1,1`));

  test.each<[string, string, ...string[]]>([
    [long('1,a,1.5,1'), ':2, column "reward": "1.5" is above maxReward (1); raise maxReward'],
    [long('1,a,-1,1'), ':2, column "reward": "-1" is negative'],
    [
      long('1,a,1,free'),
      ':2, column "usd": "free" is not a number; replace it with 0 if it means no charge, or leave such rows out with --skip-bad-rows',
    ],
    [long('1,a,,'), 'has no row with a reward or a cost'],
    [long('1,a,1,'), ':2, column "usd": is empty'],
    [long('1,a,1,-0.0000001'), ':2, column "usd": "-0.0000001" is negative'],
    [long('1,a,1,4000.01'), '"4000.01" is above maxCost (4000); raise resources.usd.maxCost'],
    [long('1,a,1,3'), 'is above maxCost (2); raise actions.a.maxCost.usd', 'actions.a.maxCost.usd=2'],
    [long('1,a,1,1e20'), 'lower resources.usd.decimals', 'feedback=full', 'actions=[a]'],
    [long('1,Small,1,1'), 'no action "Small"; list it under actions, or did you mean "small"?', 'actions=[small]'],
    [long('1,void,1,1'), ':2, column "action": "void" always means doing nothing'],
    [long(`1,${'a'.repeat(129)},1,1`), ':2, column "action": is over 128 characters'],
    [long('1,a,1,1', '1,a,1,2'), ':3: the round has the action "a" twice'],
    ['round,reward,usd\n1,1,1\n1,1,1', ':3: the round has several rows, and no column "action"'],
    [long('1,a,1,1', '1,b,1,1'), ':3: an auction has one option a round', 'feedback=auction'],
    [many(1_001, 'a'), ':1002: the round has over 1000 options'],
    [many(900, '語'.repeat(120)), "the round's options take over 256 KiB"],
    [long('1,a,1,1', '2,a,1,1', '1,b,1,1'), ':4, column "round": round "1" came earlier', 'horizon.rounds=3'],
    [long('1,a,1,1', ',b,1,1'), ':3, column "round": is empty'],
    [long('1,a,1,1', '2,a,1,1', '3,a,1,1'), ":4: the log has more rounds than the horizon's 2; raise horizon.rounds"],
    [long('1,a,1,1', '2,a,1,1,250'), ":3: has 5 cells for the header's 4"],
    ['reward,usd,click\n1,87,0\n1,8', ":3: has 2 of the header's 3 cells"],
    [long('1,a,1,1'), ':1: no column "time"', CLOCK],
    [timed('2026-03-02', ''), ':3, column "time": is empty; a clock horizon needs', CLOCK],
    [timed('2026-03-02', '2062-03-02'), ':3, column "time": "2062-03-02" is over a year from the rows before it'],
    [timed('2013-03-02'), ':2, column "time": "2013-03-02" is over a year from the horizon', CLOCK],
  ])('%#: stops with the line, the field and the remedy', async (log, message, ...sets) => {
    expect(await refusal(read(log, sets))).toContain(message);
  });

  test('can be skipped, which keeps the rest of their round', async () => {
    const { rounds, warnings } = await read(long('1,a,9,1', '1,b,1,1', '1,b,1,2', '1,c,1,3', '2,a,1,1'), [], {
      skipBadRows: true,
    });
    expect(rounds).toEqual([
      [null, 'b 1 1000000', 'c 1 3000000'],
      [null, 'a 1 1000000'],
    ]);
    expect(warnings).toEqual([
      expect.stringContaining('skipped log.csv:2'),
      expect.stringContaining('skipped log.csv:4'),
      'log.csv: skipped 2 bad rows',
    ]);
  });

  test('are not skipped when a setting would resolve them, or when no row is left', async () => {
    expect(await refusal(read('reward;usd\n1;5\n1;1.250\n', [], { skipBadRows: true }))).toContain(
      'set format.decimalMark',
    );
    expect(await refusal(read(long('1,a,9,1'), [], { skipBadRows: true }))).toContain('has no good rows');
  });
});

test.each<[string, string, ...string[]]>([
  [timed('2026-03-03', '2026-03-02', '2026-03-04'), 'log.csv:3: the log is out of time order', 'horizon.rounds=3'],
  [long('1,a,1,1', '2,b,1,1'), 'may hold only the actions once chosen'],
  [
    'reward,usd\n1,0.0000014\n1,0.0000014',
    'rounding to 6 decimals moves the costs in usd by 28.6%; raise resources.usd.decimals',
  ],
  [long('1,cheap,1,0.0000004', '1,dear,1,900', '2,dear,1,900'), 'moves the costs in usd by 100.0%'],
  [long('1,a,1,1', '1,b,1,1', '2,A,1,1'), '"a" and "A" count as two actions'],
  ['reward,usd\n1,1', 'has 1 round for a horizon of 2'],
  [timed('2026-03-19', '2026-03-20'), '1 of 2 rounds fell outside the horizon', CLOCK],
])('warning %#', async (log, warning, ...sets) => {
  expect((await read(log, sets)).warnings).toEqual([expect.stringContaining(warning)]);
});

test.each([
  'day,reward,usd\n2026-03-01,,\n2026-03-02,1,1\n2026-03-03, --,N/A\n2026-03-04,1,1\n2026-03-05,,',
  'day,a.reward,a.usd\n2026-03-02,1,1\n2026-03-03,,\n2026-03-04,1,1',
  '{"reward":1,"usd":1}\n{"note":"idle"}\n{"reward":null,"usd":null}\n{"reward":1,"usd":1}',
])('a row with no reward and no cost had no traffic, and is no round (%#)', async (log) => {
  const { rounds, warnings } = await read(log);
  expect([rounds.length, warnings]).toEqual([2, []]);
});

test('slight rounding and unused columns cause no warning', async () => {
  expect((await read('date,reward,usd\n01/02/2026,1,1.0000004\nsoon,1,2')).warnings).toEqual([]);
});

test("a past log need not have the campaign's dates", async () => {
  const campaign = await loadCampaign(file('campaign.yaml', CAMPAIGN), [CLOCK]);
  const rounds = [];
  for await (const batch of readRounds(file('past.csv', timed('2013-01-02')), campaign, {
    past: true,
    warn: expect.unreachable,
  }))
    rounds.push(...batch);
  expect(rounds).toEqual([{ time: Date.UTC(2013, 0, 2, 5), options: [option('take', 1, '1')], context: null }]);
});
