/** The sums that statements and a sliding cap's keys are read from equal what the bookings give. */
import { statement } from '@paceline/audit';
import { beforeAll, expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { auditOf, campaign, cells, verdictOn } from './stories.ts';

const c = campaign('c', {
  ...{ feedback: 'bandit', actions: ['a', 'b'], outcomeTimeout: '30m', labels: { team: 'old', site: 'x' } },
  horizon: { start: '2026-05-31', every: 'day', timeZone: 'Asia/Kolkata', expectedRounds: 200 },
  resources: { usd: { budget: 1e5, maxCost: 3, decimals: 2 }, tokens: { budget: 1e5, maxCost: 9, decimals: 0 } },
  caps: {
    key: { resource: 'usd', by: 'key', max: 100 },
    recent: { resource: 'usd', by: 'team', max: 20, per: '5h', sliding: true, onMissing: 'skip' },
  },
});

/** Costs come on time, after their holds were charged, or for another action. `team` is new after a while. */
function traffic() {
  const random = randomFrom(1, 'sums');
  const events = Array.from({ length: 500 }, (_, k) => {
    const [id, minute] = [`r${k}`, 8 * k];
    const context = {
      ...{ key: `k${random.below(200)}`, user: `u${k}`, size: random.pick([1, 0.1, 1e21, ['p', 'q']]), one: 'x' },
      ...(k > 50 && random.chance(0.7) && { team: random.pick(['red', 'blue']) }),
    };
    const cost = { usd: `0.${random.below(100)}`, tokens: `${random.below(2)}` };
    const outcome = { cost, taken: random.pick([null, null, 'b']) };
    return [
      c.request(id, minute, { context }),
      c.outcome(id, minute + random.pick([1, 50, 900]), outcome),
      ...(k % 40 === 0
        ? [c.adjust(`fee${k}`, minute, { cost: { usd: '0.5' }, context: { ...context, action: 7 } })]
        : []),
    ];
  });
  const relabel = c.revise('move', 2001, { labels: { team: 'new', site: 'y' } });
  return [c.open, ...[...events.flat(), relabel].sort((a, b) => a.time - b.time)].filter(
    ({ time }) => time <= c.tick(4000).time,
  );
}

const commands = traffic();
let db;
beforeAll(async () => void (db = await auditOf(commands)));

const rowsOf = (by, more) => JSON.parse([...statement(db, { by, campaign: 'c', format: 'json', ...more })].join(''));

function totalsOf(rows, by) {
  const totals = {};
  for (const row of rows) {
    const key = JSON.stringify([...by, 'resource'].map((name) => row[name]));
    totals[key] = (totals[key] ?? 0) + Math.round(100 * row.spent);
  }
  return totals;
}

it('keeps the names with few values or that a cap goes by, and verifies', async () => {
  expect(cells(db, 'SELECT name FROM spend_names WHERE NOT is_kept')).toEqual([['user']]);
  expect(await verdictOn(db, commands)).toMatchObject({ verified: true, differences: [] });
});

it.each([
  [['day', 'request_day', 'period', 'kind', 'action']],
  [['team', 'site', 'action']],
  [['size', 'month']],
  [['team'], { from: '2026-06-02', period: 3 }],
])('gives by %j what the bookings do', (by, more?) => {
  // No sums go by two context names.
  const fromBookings = totalsOf(rowsOf([...by, 'user', 'one'], more), by);
  expect(Object.keys(fromBookings).length).toBeGreaterThan(5);
  expect(totalsOf(rowsOf(by, more), by)).toEqual(fromBookings);
});

it.each([
  [['key', 'kind'], 30],
  [['key'], 30, { to: '2026-06-01' }],
  [['team'], 1],
  [['user'], 200],
  [['period', 'team'], 1],
])('gives the same rows by %j in pages of %i values', (by, limit, more?) => {
  const pages = [];
  for (let next = []; next;) {
    const [after] = next;
    next = null;
    pages.push(rowsOf(by, { ...more, page: { limit, after, onNext: (last) => (next = [last]) } }));
  }
  expect(pages.length).toBeGreaterThan(1);
  expect(Math.max(...pages.map((rows) => new Set(rows.map((row) => row[by[0]])).size))).toBeLessThanOrEqual(limit);
  expect(pages.flat()).toEqual(rowsOf(by, more));
});

it("has a sliding cap's keys as the slices that count add up", () => {
  const bySlices = cells(
    db,
    `SELECT key, sum(spent), sum(held), refused, max(number) FROM cap_totals JOIN cap_windows USING (campaign, number)
      WHERE cap = 'recent' AND number >= (SELECT max(counts_from) FROM cap_windows) GROUP BY key`,
  );
  expect(bySlices).toHaveLength(2);
  expect(cells(db, 'SELECT key, spent, held, refused, latest FROM span_totals')).toEqual(bySlices);
});
