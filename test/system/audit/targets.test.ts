/** The summary's targets, and the alert off-target. The asap preset grants whatever fits, so each story sets the figures. */
import { describeSummary, summarize } from '@paceline/audit';
import { Loop, nextDeadline } from '@paceline/engine';
import { expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { at, auditOf, campaign, cells, iso, option, verdictOn } from './stories.ts';

const DAY = 1440;
const SEEDS = Number(process.env.TARGET_SEEDS ?? 1);
const range = (length) => Array.from({ length }, (_, k) => k);
const usd = (budget, more = {}) => ({ resources: { usd: { budget, maxCost: 3, decimals: 2, ...more } } });
const days = (count, expectedRounds) => ({ horizon: { start: iso(0), end: iso(count * DAY), expectedRounds } });
const DAILY = { horizon: { start: '2026-06-01', every: 'day', expectedRounds: 4 } };
const BANDIT = { feedback: 'bandit', actions: ['call'], maxReward: 1 };

async function run(commands) {
  const db = await auditOf(commands.toSorted((a, b) => a.time - b.time));
  const [summary] = summarize(db, { solve: false });
  const alerts = cells(db, "SELECT time, detail FROM alerts WHERE kind = 'off-target' ORDER BY number");
  return {
    db,
    summary,
    targets: summary.targets,
    alerts,
    minutes: alerts.map(([time]) => (Date.parse(time) - at(0)) / 60_000),
  };
}

it('gives each figure by period, and raises an alert as a period ends short', async () => {
  const c = campaign('c', {
    ...DAILY,
    ...usd(10, { min: 4 }),
    targets: { costPerReward: { usd: 0.5 }, meanReward: 3 },
  });
  const commands = [
    c.open,
    c.offer('a', 1, 4, '2'),
    c.offer('b', 2, 4, '2'),
    c.offer('c', DAY + 1, 2, '3'),
    c.offer('d', 4 * DAY, 1, '1'),
  ];
  const { db, summary, targets, alerts } = await run(commands);
  const [cost, mean, min] = [
    { target: 'costPerReward', resource: 'usd', aim: 0.5 },
    { target: 'meanReward', aim: 3 },
    { target: 'min', resource: 'usd', aim: 4 },
  ];
  expect(targets.filter(({ period }) => period !== 3 && period !== 5)).toEqual([
    { period: 1, ...cost, value: 0.5, met: true },
    { period: 1, ...mean, value: 4, met: true },
    { period: 1, ...min, value: 4, met: true },
    { period: 2, ...cost, value: 1.5, met: false },
    { period: 2, ...mean, value: 2, met: false },
    { period: 2, ...min, value: 3, met: false },
    { period: 4, ...cost, value: null, met: true, reason: 'nothing has been earned' },
    { period: 4, ...mean, value: null, met: null, reason: 'no request has come' },
    { period: 4, ...min, value: 0, met: false },
  ]);
  expect(alerts.map(([, detail]) => detail)).toEqual([
    'The min of usd, at least 4, was missed in periods 3 to 4: it stands at 0.',
    'The usd per reward, at most 0.5, was missed in period 2: it stands at 1.5.',
    'The mean reward, at least 3, was missed in period 2: it stands at 2.',
    'The min of usd, at least 4, was missed in period 2: it stands at 3.',
  ]);
  const text = describeSummary(summary);
  expect(text).toContain(
    '  Targets        usd per reward: 1, for at most 0.5; not known yet, since it is still under way\n',
  );
  expect(text).toContain('min of usd: missed in periods 2, 3, 4\n');
  expect(text).toContain('The asap preset ignores targets and minimums.');
  expect(await verdictOn(db, commands)).toMatchObject({ verified: true });
});

it('has no targets where there are none, and counts the whole period for one that is added', async () => {
  const c = campaign('c', { horizon: { rounds: 3 } });
  const before = [c.open, c.offer('a', 1, 1, '1'), c.offer('b', 2, 2, '1')];
  expect((await run(before)).summary).not.toHaveProperty('targets');
  const after = [
    c.revise('v', 3, { targets: { meanReward: 2.5 } }),
    c.offer('c', 4, 3, '1'),
    c.offer('late', 5, 9, '1'),
  ];
  const { targets, minutes } = await run([...before, ...after]);
  expect([targets, minutes]).toEqual([[{ period: 1, target: 'meanReward', aim: 2.5, value: 2, met: false }], [4]]);
});

it('waits for the rewards and holds of a period that has ended, even after the close', async () => {
  const c = campaign('c', { ...BANDIT, ...DAILY, ...usd(10, { min: 2 }), targets: { meanReward: 0.5 } });
  const asked = [
    c.open,
    c.request('a', DAY - 2),
    c.request('b', DAY - 1),
    c.outcome('a', DAY - 1, { cost: { usd: '1' } }),
    c.tick(DAY + 1),
  ];
  const waiting = await run(asked);
  expect(waiting.alerts).toEqual([]);
  expect(waiting.targets.slice(0, 2).map(({ met, reason }) => [met, reason])).toEqual([
    [null, '2 grants may yet bring a reward'],
    [null, 'some holds are still open'],
  ]);
  const made = await run([...asked, c.outcome('b', DAY + 5, { cost: { usd: '1' }, reward: 1 }), c.tick(DAY + 99)]);
  expect([made.alerts, made.targets[0].met, made.targets[1].met]).toEqual([[], true, true]);
  const missed = await run([
    ...asked,
    c.outcome('b', DAY + 5, { cost: { usd: '0.5' } }),
    c.tick(DAY + 30),
    c.tick(DAY + 99),
  ]);
  expect(missed.minutes).toEqual([DAY + 5, DAY + 99]);
  const closed = await run([...asked.slice(0, -1), c.close(DAY - 1), c.tick(DAY + 30), c.tick(DAY + 99)]);
  expect(closed.alerts).toEqual([
    [iso(DAY + 99), 'The mean reward, at least 0.5, was missed in period 1: it stands at 0.'],
  ]);
});

/** Eight days of 100 calls at 1 usd. A click earns 1, and is the only reward that is reported. */
function clicks(seed, rate, { delay = 0, sampled = 1, ...settings }) {
  const random = randomFrom(seed, 'targets');
  const c = campaign('c', { ...BANDIT, ...days(8, 800), ...usd(1000), ...settings });
  const calls = range(800).flatMap((t) => {
    const [id, minute, reward] = [`r${t}`, 14.4 * t, Number(random.next() < rate)];
    const isTold = sampled < 1 ? random.next() < sampled : reward > 0;
    const later = Math.round(minute + delay * random.next());
    return [
      c.request(id, minute),
      c.outcome(id, minute, { cost: { usd: '1' } }),
      ...(isTold ? [c.outcome(id, later + 1, { reward })] : []),
    ];
  });
  return run([c.open, ...calls, c.tick(8 * DAY), c.tick(20 * DAY)]);
}
const early = ({ alerts }) => alerts.filter(([, detail]) => detail.includes('on course'));
const AIMS = { targets: { meanReward: 0.2, costPerReward: { usd: 5 } } };

it.each([
  ['at once', {}, 3],
  ['up to a day late', { delay: DAY }, 6],
  ['for a sample', { sampled: 0.2, onMissingReward: 'ignore' }, 7.2],
])('says early only of a ratio that is out of reach, where rewards come %s', async (_, how, byDay) => {
  for (const seed of range(SEEDS)) {
    expect(early(await clicks(seed, 0.2, { ...AIMS, ...how }))).toEqual([]);
    const { targets, minutes } = await clicks(seed, 0.03, { ...AIMS, ...how });
    expect(targets.map(({ met }) => met)).toEqual([false, false]);
    expect(minutes.map((minute) => minute <= byDay * DAY)).toEqual([true, true, false, false]);
  }
});

it('says early of a minimum that the traffic cannot fill, but not in a quiet night, nor with slack or just after it is set', async () => {
  async function minutesOf(settings, minutes, more = () => []) {
    const c = campaign('c', { ...usd(1000, { min: 1000, maxCost: 1 }), ...settings });
    return (await run([c.open, ...minutes.map((minute, t) => c.offer(`r${t}`, minute, 1, '1')), ...more(c)])).minutes;
  }
  const thin = range(300).map((t) => (t * 16 * DAY) / 300);
  expect(await minutesOf(days(16, 2000), thin, (c) => [c.tick(16 * DAY)])).toEqual([
    expect.closeTo(6 * DAY, -3),
    16 * DAY,
  ]);
  expect((await minutesOf({ ...days(16, 2000), slack: '100%' }, thin))[0]).toBeGreaterThan(11 * DAY);
  const added = (c) => [c.revise('v', 6 * DAY, { resources: { usd: { min: 1000 } } })];
  expect((await minutesOf({ ...days(16, 2000), ...usd(1000, { maxCost: 1 }) }, thin, added))[0]).toBeGreaterThan(
    9 * DAY,
  );
  const office = range(1000).map((t) => 540 + t / 2);
  expect(await minutesOf(days(1, 1000), office, (c) => range(25).map((hour) => c.tick(60 * hour)))).toEqual([]);
});

it.each([
  ['one horizon', days(8, 800), 1],
  ['daily periods', DAILY, 4],
])("judges each key's minimum by its own flight, over %s", async (_, horizon, period) => {
  const flight = (min, first, last) => ({ min, max: 500, start: iso(first * DAY), end: iso(last * DAY) });
  const overrides = { full: flight(150, 0, 4), thin: flight(400, 0, 4), later: flight(10, 6, 8) };
  const c = campaign('c', { ...horizon, ...usd(1000), caps: { ad: { by: 'action', max: 0, overrides } } });
  const offers = range(200).map((t) =>
    c.request(`r${t}`, 28.8 * t, { options: [option(t % 4 ? 'full' : 'thin', 1, { usd: '1' })] }),
  );
  const commands = [c.open, ...offers, c.tick(4 * DAY), c.tick(4 * DAY + 60)];
  const { db, summary, targets, alerts } = await run(commands);
  expect(alerts).toEqual([
    [
      expect.stringMatching(/^2026-06-02T00/),
      expect.stringMatching(
        /^The key "thin" of the cap "ad" is on course to miss its min, with 2[56]% of its time gone: it has had 13 of 400 grants/,
      ),
    ],
    [iso(4 * DAY), 'The key "thin" of the cap "ad" ended short of its min: it has had 50 of 400 grants.'],
  ]);
  const thin = { key: 'thin', aim: 400, value: 50, met: false, endsAt: iso(4 * DAY) };
  expect(targets).toMatchObject([
    { period, target: 'min', cap: 'ad', value: 200, met: false, short: 1, keys: period > 1 ? 2 : 3 },
  ]);
  expect(targets[0].shortest[0]).toEqual(thin);
  if (period === 1)
    expect(describeSummary(summary)).toContain(
      'min of ad: 200, for at least 560; missed by 1 of 3 keys, most by "thin"',
    );
  expect(await verdictOn(db, commands)).toMatchObject({ verified: true });
});

it('tells of a flight that ended in a period with no command', async () => {
  const c = campaign('c', {
    ...DAILY,
    caps: { ad: { by: 'action', max: 9, overrides: { take: { min: 2, end: iso(2 * DAY) } } } },
  });
  const { targets, minutes } = await run([c.open, c.offer('a', 1, 1, '1'), c.tick(3 * DAY)]);
  expect([targets, minutes]).toMatchObject([[{ period: 2, aim: 2, value: 1, met: false }], [3 * DAY]]);
});

it("waits for a key's holds, judges each window, and a flight that a revision cuts short", async () => {
  const caps = (per) => ({
    team: { resource: 'usd', by: 'team', per, max: 9, overrides: { x: { min: 2, end: iso(2 * DAY) } } },
  });
  const c = campaign('c', { ...BANDIT, ...days(3, 9), caps: caps('day') });
  const ask = (id, minute) => c.request(id, minute, { context: { team: 'x' } });
  const paid = (id, minute, amount) => c.outcome(id, minute, { cost: { usd: amount } });
  const days12 = [
    ask('a', DAY - 1),
    c.tick(DAY),
    paid('a', DAY + 2, '2'),
    ask('b', 2 * DAY - 1),
    c.tick(2 * DAY),
    paid('b', 2 * DAY + 2, '1'),
  ];
  const { alerts, targets } = await run([c.open, ...days12, c.tick(3 * DAY)]);
  expect(alerts).toEqual([
    [iso(2 * DAY + 2), 'The key "x" of the cap "team" ended short of its min: it has had 1 of 2 usd.'],
  ]);
  expect(targets).toMatchObject([{ resource: 'usd', aim: 4, value: 3, keys: 2, short: 1 }]);
  const cut = c.revise('v', 99, { caps: { team: { overrides: { x: { end: iso(5) } } } } });
  expect((await run([c.open, c.tick(90), cut])).minutes).toEqual([99]);
});

it('has the ledger ask for a tick each hour, so that a campaign with no traffic is judged', () => {
  const deadlineOf = (settings) => {
    const loop = new Loop();
    loop.send(campaign('c', { ...days(8, 9), ...settings }).open);
    return nextDeadline(loop.ledger.campaigns.get('c'));
  };
  expect([deadlineOf({}), deadlineOf(usd(9, { min: 1 }))]).toEqual([Infinity, at(60)]);
});

it('asks for none for a ratio, until the period has had a request', () => {
  const [c, loop] = [campaign('c', { ...DAILY, targets: { costPerReward: { usd: 2 } } }), new Loop()];
  const after = (each) => (loop.send(each), nextDeadline(loop.ledger.campaigns.get('c')));
  expect([c.open, c.offer('r', 10, 1, '1')].map(after)).toEqual([at(DAY), at(70)]);
});

it("asks for no more ticks once the last key's min is over, in a campaign with no end", () => {
  const caps = { team: { resource: 'usd', by: 'team', max: 9, overrides: { x: { min: 2, end: iso(90) } } } };
  const [c, loop] = [campaign('c', { ...DAILY, caps }), new Loop()];
  const after = (each) => (loop.send(each), nextDeadline(loop.ledger.campaigns.get('c')));
  expect([c.open, c.tick(60), c.tick(90)].map(after)).toEqual([at(60), at(90), at(DAY)]);
});
