/** What the pages say in the situations that random histories seldom reach. */
import { readFileSync } from 'node:fs';
import { writeReport } from '@paceline/console/report';
import { expect, it } from 'vitest';
import { auditOf, campaign, option } from '../audit/stories.ts';
import { ADMIN, pageOf, parsed, reading } from './pages.ts';

const DAY = 1440;
const DAILY = { horizon: { start: '2026-06-01', every: 'day', timeZone: 'Europe/Berlin', expectedRounds: 20 } };
const TEAMS = { team: { resource: 'usd', by: 'team', max: 4 } };
const many = (count, make) => Array.from({ length: count }, (_, k) => make(k));
const by = (team, offer) => ({ ...offer, context: { team } });
const kindsIn = async (commands) => pageOf(await auditOf(commands), '/campaign', { id: 'c' }).texts('.concerns b');

it('shows an alert only while its cause lasts', async () => {
  const c = campaign('c', { ...DAILY, caps: TEAMS, alertAt: '80%', plan: { weights: [1] } });
  const key = [c.open, ...many(3, (k) => by('ads', c.offer(`r${k}`, 1200, 1, '2')))];
  expect(await kindsIn(key)).toEqual(['threshold']);
  expect(await kindsIn([...key, c.revise('v', 1201, { caps: { team: { max: 9 } } })])).toEqual([]);
  expect(await kindsIn([...key, c.tick(DAY)])).toEqual([]);
  const over = [c.open, c.adjust('fee', 1200, { cost: { usd: '11' } })];
  expect(await kindsIn(over)).toEqual(['overrun', 'running out', 'threshold']);
  expect(await kindsIn([...over, c.adjust('refund', 1201, { cost: { usd: '-5' } })])).toEqual([]);
  expect(await kindsIn([...over, c.tick(DAY)])).toEqual(['overrun']);
  expect(await kindsIn([...over, c.tick(2 * DAY)])).toEqual([]);
});

it('drops a missed course once the target is met, and stopped outcomes once one comes', async () => {
  const resources = { usd: { budget: 100, min: 50, maxCost: 3 } };
  const c = campaign('c', { resources });
  const slow = [c.open, ...many(60, (k) => c.offer(`r${k}`, k, 1, '0.01'))];
  expect(await kindsIn(slow)).toEqual(['off target']);
  expect(await kindsIn([...slow, c.adjust('a', 61, { cost: { usd: '55' } })])).toEqual([]);
  const b = campaign('c', { feedback: 'bandit', actions: ['call'], resources: { usd: { budget: 900, maxCost: 1 } } });
  const unheard = [b.open, ...many(25, (k) => b.request(`r${k}`, k)), b.tick(60)];
  expect(await kindsIn(unheard)).toEqual(['outcomes stopped']);
  expect(await kindsIn([...unheard, b.outcome('r1', 61, { cost: { usd: '1' } })])).toEqual([]);
});

it('puts first a campaign that refuses or rejects every request, though it is on plan', async () => {
  const [calm, shut, strict] = [{}, { caps: { all: { max: 0 } } }, { caps: TEAMS }].map((keys, k) =>
    campaign(['calm', 'shut', 'strict'][k], { horizon: { rounds: 100_000 }, ...keys }),
  );
  const offers = (c) => many(12, (k) => c.offer(`r${k}`, k, 1, '0.01'));
  const page = pageOf(await auditOf([calm, shut, strict].flatMap((c) => [c.open, ...offers(c)])), '/');
  expect(page.rows('main').map((row) => [row.Campaign, row.Alerts, row['Against plan']])).toEqual([
    ['shut', 'refusing', 'on plan'],
    ['strict', 'rejecting', 'on plan'],
    ['calm', undefined, '1.2% ahead'],
  ]);
  expect(page.attributes('.concerns .next a', 'href')).toEqual([
    'request?id=r11&campaign=shut',
    'request?id=r11&campaign=strict',
  ]);
});

it("keeps an earlier period's spend, overrun and keys in a report", async () => {
  const c = campaign('c', { ...DAILY, caps: TEAMS });
  const early = [
    by('ads', c.offer('a', 1, 1, '3')),
    c.adjust('fee', 2, { cost: { usd: '9' }, context: { team: 'ads' } }),
  ];
  const db = await auditOf([c.open, ...early, by('web', c.offer('b', 20 * DAY, 1, '1')), c.close(20 * DAY)]);
  await writeReport(db, `${db}.html`);
  const page = parsed(readFileSync(`${db}.html`, 'utf8'));
  expect(page.facts).toMatchObject({ Overrun: '2 usd in period 1.', 'All periods': 'Periods 1 to 21 spent 13 usd.' });
  expect(page.rows('#periods').at(-1)).toMatchObject({ Period: '1', From: '2026-06-01 00:00 GMT+2', Overrun: '2' });
  expect(page.rows('#keys-over-all-windows')).toEqual([
    { Key: 'ads team', Spent: '12 usd', 'Ended past its limit': '1 window' },
    { Key: 'web team', Spent: '1 usd' },
  ]);
  expect(page.rows('#keys')).toMatchObject([{ Key: 'web team', State: 'ended' }]);
  expect(page.attributes('a', 'href')).toEqual([]);
});

it('lists an overrun on its own resource, though another is further from its plan', async () => {
  const resources = { usd: { budget: 10, maxCost: 3 }, tokens: { budget: 5, maxCost: 1 } };
  const c = campaign('c', { resources, horizon: { rounds: 2 } });
  const db = await auditOf([
    c.open,
    c.offer('a', 1, 1, '0'),
    c.offer('b', 2, 1, '0'),
    c.adjust('fee', 3, { cost: { tokens: '6' } }),
  ]);
  expect(pageOf(db, '/').rows('main')).toMatchObject([{ Spent: '6 of 5 tokens 120.0%', 'Against plan': 'overrun' }]);
});

it('holds targets and flights against their aims, and says when a flight opens', async () => {
  const overrides = {
    acme: { max: 8, min: 6, start: '2026-06-01', end: '2026-06-03' },
    bolt: { max: 5, start: '2026-06-04' },
  };
  const c = campaign('c', {
    horizon: { start: '2026-06-01', end: '2026-06-11', expectedRounds: 20 },
    caps: { ad: { resource: 'usd', by: 'action', max: 0, overrides } },
    targets: { costPerReward: { usd: 2 } },
  });
  const ask = (id, minute, action) => c.request(id, minute, { options: [option(action, 1, { usd: '3' })] });
  const db = await auditOf([c.open, ask('a', 1, 'acme'), ask('b', DAY / 2, 'bolt')]);
  const page = pageOf(db, '/campaign', { id: 'c' });
  expect(page.rows('#targets').map((row) => [row.Target, row.Aim, row['Stands at']])).toEqual([
    ['min of ad', 'at least 6', '3'],
    ['usd per reward', 'at most 2', '3'],
  ]);
  expect(page.rows('#flights').map((row) => [row.Key, row.Aim, row['Of its aim'], row['Of its time']])).toEqual([
    ['bolt ad', 'up to 5 usd', '0%', '0%'],
    ['acme ad', 'at least 6 usd', '50.0%', '25.0%'],
  ]);
  expect(pageOf(db, '/key', { id: 'c', cap: 'ad', key: 'bolt' }).text('section')).toContain(
    'is blocked: it is outside its flight. Its flight opens at 2026-06-04 00:00 UTC.',
  );
  expect(pageOf(db, '/request', { id: 'b' }).text('.why')).toContain('The cap ad for bolt was outside its flight.');
  expect(pageOf(db, '/keys', { q: 'nobody' }).rows('main')).toMatchObject([{ State: 'blocked', Limit: '0 usd' }]);
  expect(pageOf(db, '/key', { id: 'c', cap: 'ad', key: 'nobody' }).text('.headline')).toContain('it has nothing left');
});

it('filters by any of over 200 labels', async () => {
  const db = await auditOf(many(205, (k) => campaign(`c${k}`, { labels: { owner: `team ${k}` } }).open));
  const unlisted = many(205, (k) => `owner=team ${k}`).filter(
    (
      (suggested) => (label) =>
        !suggested.includes(label)
    )(pageOf(db, '/').attributes('datalist option', 'value')),
  );
  for (const label of [unlisted[0], unlisted[0].slice('owner='.length)])
    expect(pageOf(db, '/', { label }).rows('main')).toMatchObject([{ Campaign: expect.stringContaining(unlisted[0]) }]);
});

it('lets only a pause through while the audit is behind, and nests a key of several names', async () => {
  const c = campaign('c', { caps: { user: { by: ['team', 'user'], max: 2 } } });
  const db = await auditOf([c.open]);
  const submit = (named, isBehind) => {
    const query = new URLSearchParams({ id: 'c', ...named }).toString();
    const [step, seen] = pageOf(db, '/change', query).attributes('.change [type=hidden]', 'value');
    const body = new URLSearchParams({ step, seen, amount: '5' }).toString();
    return reading(db, (reads) => reads.submit(query, body, ADMIN), isBehind);
  };
  expect([{ to: 'pause' }, { to: 'resume' }, {}].map((named) => submit(named, true).status)).toEqual([
    undefined,
    503,
    503,
  ]);
  expect(submit({ cap: 'user', key: '["ads","u1"]' }, false).command.revision).toEqual({
    caps: { user: { overrides: { ads: { u1: '5' } } } },
  });
});
