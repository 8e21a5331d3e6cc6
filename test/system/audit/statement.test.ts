/** `paceline audit statement`. */
import { beforeAll, expect, it } from 'vitest';
import { paceline } from '../../support/cli.ts';
import { auditOf, campaign, cells } from './stories.ts';

/** Minutes to midnight in New York on 1 November 2026, a day of 25 hours. */
const LONG_DAY = 153 * 1440 + 240;
let db;

beforeAll(async () => {
  const horizon = { start: '2026-10-31', every: 'day', timeZone: 'America/New_York', expectedRounds: 9 };
  const ads = campaign('ads', { horizon, labels: { team: 'growth' } });
  const llm = campaign('llm', {
    feedback: 'bandit',
    actions: ['big'],
    resources: { usd: { budget: 9, maxCost: 1, decimals: 9 } },
  });
  db = await auditOf([
    ads.open,
    ...[-1, 0, 1499, 1500].map((minute, k) => ads.offer(`r${k}`, LONG_DAY + minute, 1, `0.${k + 1}`)),
    ads.adjust('refund', LONG_DAY + 1501, { cost: { usd: '-0.05' }, context: { team: '=cmd()' } }),
    llm.open,
    llm.request('r', LONG_DAY, { context: { team: 'growth' } }),
    llm.outcome('r', LONG_DAY + 1, { cost: { usd: '0.000000001' } }),
    llm.adjust('fee', LONG_DAY + 2, { cost: { usd: '2' } }),
  ]);
});

const linesOf = (file, ...flags) =>
  paceline(['audit', 'statement', '--db', file, '--format', 'csv', ...flags])
    .stdout.trim()
    .split('\n');
const lines = (...flags) => linesOf(db, ...flags);

it('goes by local day through daylight saving, as the spend view does', () => {
  expect(lines('--by', 'campaign,day,period')).toEqual([
    'campaign,day,period,resource,spent',
    'ads,2026-10-31,1,usd,0.10',
    'ads,2026-11-01,2,usd,0.50',
    'ads,2026-11-02,3,usd,0.35',
    'llm,2026-11-01,1,usd,2.000000001',
  ]);
  expect(
    cells(db, "SELECT local_date, sum(units) FROM spend WHERE campaign = 'ads' GROUP BY 1").map(([, units]) => units),
  ).toEqual([10, 50, 35]);
});

it('adds labels and context of one name, exactly across decimals, and keeps spend that has neither', () => {
  expect(lines('--by', 'team')).toEqual([
    'team,resource,spent',
    ',usd,2.000000000',
    "'=cmd(),usd,-0.05",
    'growth,usd,1.000000001',
  ]);
});

it('takes both of the days given', () => {
  expect(lines('--by', 'action', '--from', '2026-10-31', '--to', '2026-11-01').slice(1)).toEqual([
    ',usd,2.000000000',
    'big,usd,0.000000001',
    'take,usd,0.60',
  ]);
  expect(lines('--by', 'campaign', '--from', '2026-11-03')).toEqual(['campaign,resource,spent']);
});

it('keeps to one campaign and period, and goes by month and kind', () => {
  expect(lines('--by', 'month', '--campaign', 'ads').slice(1)).toEqual(['2026-10,usd,0.10', '2026-11,usd,0.85']);
  expect(lines('--by', 'kind', '--campaign', 'ads', '--period', '3').slice(1)).toEqual([
    'adjust,usd,-0.05',
    'settle,usd,0.40',
  ]);
});

it('gives a late cost the day of its request, and the label in force when it was booked', async () => {
  const c = campaign('c', { feedback: 'bandit', actions: ['a'], outcomeTimeout: '2d', labels: { team: 'old' } });
  const cost = (id, minute, usd) => c.outcome(id, minute, { cost: { usd } });
  const own = await auditOf([
    ...[c.open, c.request('a', 1), c.request('b', 2), cost('a', 3, '1')],
    ...[c.revise('move', 4, { labels: { team: 'new' } }), cost('b', 1441, '2')],
  ]);
  expect(linesOf(own, '--by', 'team,request_day,day').slice(1)).toEqual([
    'new,2026-06-01,2026-06-02,usd,2.00',
    'old,2026-06-01,2026-06-01,usd,1.00',
  ]);
});

it.each([
  [['--by', 'day', '--campaign', 'adz'], 'no campaign has the id "adz"'],
  [['--by', 'taem'], 'no label or context has the name "taem"'],
  [['--by', "x') OR 1 --"], 'no label or context has the name'],
  [['--by', 'day', '--from', '2026-02-30'], 'is not a date'],
  [['--by', 'day', '--from', '2026-03-02', '--to', '2026-03-01'], 'is before --from'],
])('refuses %j', (flags, words) => {
  expect(paceline(['audit', 'statement', '--db', db, ...flags])).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(words),
  });
});
