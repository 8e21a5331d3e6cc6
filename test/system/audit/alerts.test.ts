/** The alerts that follow from entries. */
import { LIMITS } from '@paceline/campaign';
import { Loop } from '@paceline/engine';
import Database from 'better-sqlite3';
import { expect, it, onTestFinished } from 'vitest';
import { Projection } from '../../../services/audit/src/projection/projection.ts';
import { envelopesOf } from '../../support/digests.ts';
import { limitedTrafficOf } from '../../support/limited-traffic.ts';
import { randomFrom } from '../../support/random.ts';
import { auditOf, campaign, cells, iso, newPath, option, verdictOn } from './stories.ts';

const DAY = 1440;
const DAILY = { horizon: { start: '2026-06-01', every: 'day', expectedRounds: 4 } };
const BANDIT = {
  feedback: 'bandit',
  actions: ['call'],
  resources: { usd: { budget: 1000, maxCost: 1 } },
  horizon: { rounds: 1000 },
};
const range = (length) => Array.from({ length }, (_, k) => k);
const alertsOf = async (commands, kind, columns = 'time, detail') =>
  cells(await auditOf(commands), `SELECT ${columns} FROM alerts WHERE kind = '${kind}' ORDER BY number`);

it('raises each share once in a period, and again only for another period or another budget', async () => {
  const c = campaign('c', { ...DAILY, alertAt: ['95%', '80%'] });
  const spend = (minute, usd) => c.adjust(`a${minute}`, minute, { cost: { usd } });
  const day1 = [spend(1, '7.99'), spend(2, '0.01'), spend(3, '-1'), spend(4, '1'), spend(5, '2')];
  const topUp = [
    c.revise('up', 6, { resources: { usd: { budget: 20 } } }),
    spend(7, '6'),
    c.revise('less', 8, { resources: { usd: { budget: 19 } } }),
  ];
  const later = [spend(DAY + 1, '16'), c.revise('more', DAY + 2, { alertAt: ['50%', '80%'] })];
  expect(await alertsOf([c.open, ...day1, ...topUp, ...later], 'threshold')).toEqual([
    [iso(2), 'The usd budget reached 80%: 8 of 10 is spent.'],
    [iso(5), 'The usd budget reached 95%: 10 of 10 is spent.'],
    [iso(7), 'The usd budget reached 80%: 16 of 20 is spent.'],
    [iso(DAY + 1), 'The usd budget reached 80%: 16 of 19 is spent.'],
    [iso(DAY + 2), 'The usd budget reached 50%: 16 of 19 is spent.'],
  ]);
});

it("raises a key's share of its own limit once in each window, and its overrun", async () => {
  const caps = { team: { resource: 'usd', by: 'team', max: 2, overrides: { big: 8 }, per: 'hour' } };
  const c = campaign('c', { caps, alertAt: '50%', resources: { usd: { budget: 100, maxCost: 3 } } });
  const buy = (minute, team, usd) =>
    c.request(`r${minute}`, minute, { context: { team }, options: [option('a', 1, { usd })] });
  const commands = [
    c.open,
    buy(1, 'big', '3'),
    buy(2, 'small', '1'),
    buy(3, 'small', '0.5'),
    buy(61, 'small', '1'),
    c.adjust('a', 62, { cost: { usd: '2' }, context: { team: 'small' } }),
  ];
  const reached = 'The key "small" of the cap "team" reached 50% of its limit: it has used 1 of 2 usd.';
  expect(await alertsOf(commands, 'threshold', 'time, resource, cap, key, detail')).toEqual(
    [2, 61].map((minute) => [iso(minute), 'usd', 'team', 'small', reached]),
  );
  expect(await alertsOf(commands, 'overrun', 'time, key')).toEqual([[iso(62), 'small']]);
});

it('raises a key whose limit was lowered at its next spend', async () => {
  const caps = { team: { resource: 'usd', by: 'team', max: 100 } };
  const c = campaign('c', { caps, alertAt: '80%', resources: { usd: { budget: 1000, maxCost: 3 } } });
  const spend = (minute, usd) => c.adjust(`a${minute}`, minute, { cost: { usd }, context: { team: 't' } });
  const commands = [
    c.open,
    spend(1, '60'),
    c.revise('cut', 2, { caps: { team: { max: 50 } } }),
    spend(3, '30'),
    spend(4, '1'),
  ];
  expect([await alertsOf(commands, 'threshold', 'time'), await alertsOf(commands, 'overrun', 'time')]).toEqual([
    [[iso(3)]],
    [[iso(3)]],
  ]);
});

it('raises no share of a frequency cap or a rate limit, and 1,000 at most in a window of another cap', async () => {
  const money = { resource: 'usd', by: 'user', max: '0.01' };
  const caps = { once: { by: 'user', max: 1 }, rate: { ...money, per: '1m' }, money };
  const c = campaign('c', {
    caps,
    alertAt: ['100%'],
    resources: { usd: { budget: 99, maxCost: 1 } },
    horizon: { rounds: 2000 },
  });
  const requests = range(1100).map((user) =>
    c.request(`r${user}`, 1, { context: { user }, options: [option('a', 1, { usd: '0.01' })] }),
  );
  const db = await auditOf([c.open, ...requests, c.adjust('a', 3, { cost: { usd: '0.01' }, context: { user: 7 } })]);
  expect(
    cells(
      db,
      "SELECT cap, kind, count(*), sum(detail LIKE '%no more alerts%') FROM alerts WHERE cap NOT NULL GROUP BY 1, 2",
    ),
  ).toEqual([
    ['money', 'overrun', 1, 0],
    ['money', 'threshold', 1000, 1],
  ]);
});

it('says once when a budget is on course to run out, and nothing of one that keeps to its plan', async () => {
  const c = campaign('c', { horizon: { start: '2026-06-01', end: '2026-06-02', expectedRounds: 10 } });
  const every = (minutes) => [c.open, ...range(9).map((k) => c.offer(`r${k}`, (k + 1) * minutes, 1, '1'))];
  expect(await alertsOf(every(DAY / 20), 'running-out')).toEqual([
    [
      iso(DAY / 20),
      `The usd budget is on course to run out at ${iso(DAY / 2)}, and should last until ${iso(DAY)}: 1 of 10 is spent.`,
    ],
  ]);
  expect(await alertsOf(every(DAY / 10), 'running-out')).toEqual([]);
});

it('raises an overrun once for each period, also when the cost comes after that period', async () => {
  const c = campaign('c', { ...DAILY, feedback: 'bandit', actions: ['call'] });
  const cost = (id, minute, usd) => c.outcome(id, minute, { cost: { usd } });
  const commands = [
    c.open,
    c.request('late', DAY - 1),
    c.request('a', DAY + 1),
    c.request('b', DAY + 1),
    cost('a', DAY + 2, '11'),
    cost('b', DAY + 3, '1'),
    cost('late', DAY + 4, '12'),
  ];
  expect(await alertsOf(commands, 'overrun')).toEqual([
    [iso(DAY + 2), 'Spend went past the usd budget of period 2 by 1.'],
    [iso(DAY + 4), 'Spend went past the usd budget of period 1 by 2.'],
  ]);
});

it('raises an overrun again if the first was made good, for a budget and for a key', async () => {
  const c = campaign('c', { caps: { team: { resource: 'usd', by: 'team', max: 10 } } });
  const spends = ['11', '1', '-5', '4'].map((usd, k) =>
    c.adjust(`a${k}`, k, { cost: { usd }, context: { team: 't' } }),
  );
  expect((await alertsOf([c.open, ...spends], 'overrun', 'time, key')).sort()).toEqual(
    [0, 3].flatMap((minute) => [null, 't'].map((key) => [iso(minute), key])),
  );
});

it('says once that a key is full, and once that the campaign can count no more keys', async () => {
  const { liveKeys } = LIMITS;
  LIMITS.liveKeys = 2;
  onTestFinished(() => void (LIMITS.liveKeys = liveKeys));
  const c = campaign('c', { caps: { team: { resource: 'usd', by: 'team', max: 3 } } });
  const buys = ['a', 'a', 'a', 'b', 'c', 'd'].map((team, k) =>
    c.request(`r${k}`, k, { context: { team }, options: [option('a', 1, { usd: '2' })] }),
  );
  expect(await alertsOf([c.open, ...buys], 'threshold')).toEqual([
    [iso(1), 'The key "a" of the cap "team" is refused at its limit: it has used 2 of 3 usd.'],
  ]);
  expect(await alertsOf([c.open, ...buys], 'too-many-keys', 'time, cap')).toEqual([[iso(4), 'team']]);
});

it('tells of costs that are in no balance, before and after the campaign retires', async () => {
  const c = campaign('c', BANDIT);
  const bill = (id, minute) => c.outcome(id, minute, { cost: { usd: '0.5' } });
  const end = [c.close(3), c.tick(91 * DAY)];
  expect(
    await alertsOf([c.open, bill('a', 1), bill('b', 2), bill('c', 2), ...end, bill('d', 92 * DAY)], 'unbooked-cost'),
  ).toEqual([
    [iso(1), expect.stringMatching(/^1 cost of 0.5 usd in all could not be booked/)],
    [iso(3), expect.stringMatching(/^2 costs of 1 usd in all could not be booked/)],
    [iso(92 * DAY), expect.stringContaining('{"usd":"0.5"} came after the campaign had retired')],
  ]);
});

it('says when outcomes stop, but not when they are as rare as they always were', async () => {
  const c = campaign('c', { ...BANDIT, outcomeTimeout: '1m' });
  const traffic = (isReported) => [
    c.open,
    ...range(300).flatMap((k) => [
      c.request(`r${k}`, k),
      ...(isReported(k) ? [c.outcome(`r${k}`, k, { cost: { usd: '1' } })] : []),
    ]),
  ];
  expect(
    await alertsOf(
      traffic((k) => k < 50),
      'outcomes-stopped',
    ),
  ).toEqual([[iso(70), 'No cost has been reported since round 50, and 20 holds in a row have timed out.']]);
  expect(
    await alertsOf(
      traffic(() => false),
      'outcomes-stopped',
      'time',
    ),
  ).toEqual([[iso(20)]]);
  expect(
    await alertsOf(
      traffic((k) => k % 15 === 0),
      'outcomes-stopped',
    ),
  ).toEqual([]);
});

it('does not take one early win for the rate of wins', async () => {
  const c = campaign('c', { feedback: 'auction', outcomeTimeout: '1m', horizon: { rounds: 1000 } });
  const bids = range(100).map((k) => c.request(`r${k}`, k, { reward: 1 }));
  expect(
    await alertsOf([c.open, bids[0], c.outcome('r0', 0, { cost: { usd: '1' } }), ...bids.slice(1)], 'outcomes-stopped'),
  ).toEqual([]);
});

it('raises the same alerts however often the audit restarts, and verify notices one that is missing', async () => {
  const keys = { clock: 'event', alertAt: ['10%', '60%'] };
  const commands = range(6).flatMap((seed) => limitedTrafficOf(randomFrom(seed, 'alerts'), `c${seed}`, 120, keys));
  const [loop, path] = [new Loop(), newPath()];
  const envelopes = envelopesOf(commands.map((each) => loop.send(each).posting));
  for (let first = 0; first < envelopes.length; first += 17) {
    const [projection, some] = [new Projection(path, 1, () => undefined), envelopes.slice(first, first + 17)];
    projection.apply(0, some, () => ({
      offset: 0,
      sequence: first + some.length,
      checksum: some.at(-1).checksum,
      stretch: 1,
    }));
    projection.close();
  }
  const alerts = cells(path, 'SELECT * FROM alerts ORDER BY number');
  expect(new Set(alerts.map(([, , kind]) => kind)).size).toBeGreaterThan(2);
  expect(alerts).toEqual(cells(await auditOf(commands), 'SELECT * FROM alerts ORDER BY number'));

  const db = new Database(path);
  const guard = db.prepare("SELECT sql FROM sqlite_schema WHERE name = 'alert_facts_no_delete'").pluck().get();
  db.exec(`DROP TRIGGER alert_facts_no_delete; DELETE FROM alert_facts WHERE number = 1; ${guard}`).close();
  const { differences } = await verdictOn(path, commands, true);
  expect(differences.map(({ message }) => message)).toEqual([
    expect.stringContaining('a row of alert_facts is missing'),
  ]);
});
