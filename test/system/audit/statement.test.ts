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

const lines = (...flags) =>
  paceline(['audit', 'statement', '--db', db, '--format', 'csv', ...flags])
    .stdout.trim()
    .split('\n');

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

it.each([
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
