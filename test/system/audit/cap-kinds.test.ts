/** The audit and the verifier, for flights, lists, sliding caps and caps on open holds. */
import { capKeys, findCampaign, SharedReader } from '@paceline/audit/reading';
import { expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { variedTrafficOf } from '../../support/varied-traffic.ts';
import { at, auditOf, campaign, cells, iso, option, verdictOn } from './stories.ts';

it('verifies on random traffic', async () => {
  const commands = Array.from({ length: 30 }, (_, seed) =>
    variedTrafficOf(randomFrom(seed, 'kinds'), `c${seed}`, 150),
  ).flat();
  expect((await verdictOn(await auditOf(commands), commands)).differences).toEqual([]);
});

const RICH = { usd: { budget: '1000', maxCost: '3', decimals: 2 } };
const JUNE = { start: '2026-06-01', end: '2026-07-01', expectedRounds: 100 };

function capped(cap, keys = {}) {
  const c = campaign('c', { resources: RICH, horizon: JUNE, caps: { c: { resource: 'usd', ...cap } }, ...keys });
  const ask = (id, minute, context) => c.request(id, minute, { context, options: [option('take', 1, { usd: '3' })] });
  return { ...c, ask };
}

function keysIn(db, filter = {}) {
  return new SharedReader(db).read((reading) => {
    const stored = findCampaign(reading.db, 'c');
    const { keys } = capKeys(reading.db, stored, stored.settings.caps[0], { limit: 10, ...filter });
    return keys.map(({ key, spent, remaining, endsAt }) => [key, spent, remaining, endsAt]);
  });
}

it("adds up a sliding key's span, and raises each alert once in a duration", async () => {
  const c = capped({ by: 'k', max: 10, per: '2h', sliding: true }, { alertAt: '50%' });
  const db = await auditOf([c.open, ...[0, 10, 20, 30, 40, 125, 126].map((at) => c.ask(`r${at}`, at, { k: 'x' }))]);
  expect(cells(db, 'SELECT window_start, spent, span_spent FROM caps WHERE spent > 0 ORDER BY 1')).toEqual(
    [
      [0, 3],
      [10, 6],
      [20, 9],
      [124, 9],
    ].map(([minute, span]) => [iso(minute), 3, span]),
  );
  expect(
    cells(db, 'SELECT time, detail FROM alerts').map(([time, detail]) => [time, /50%|refused/.exec(detail)[0]]),
  ).toEqual([
    [iso(10), '50%'],
    [iso(30), 'refused'],
    [iso(125), '50%'],
    [iso(126), 'refused'],
  ]);
  expect(await keysIn(db, { blocked: true })).toEqual([['x', 900, 100, null]]);
});

it('shows a flight across periods, beside the keys of the present one, and nothing left outside it', async () => {
  const overrides = { on: { max: 9, end: '2026-06-09' }, later: { start: '2026-06-05' } };
  const c = capped({ by: 'k', max: 5, overrides }, { horizon: { ...JUNE, every: 'day' } });
  const days = [0, 1440].flatMap((at) => ['on', 'other'].map((k) => c.ask(`${k}${at}`, at, { k })));
  expect(await keysIn(await auditOf([c.open, ...days]))).toEqual([
    ['on', 600, 300, at(8 * 1440)],
    ['other', 300, 200, at(2 * 1440)],
    ['later', 0, 0, null],
  ]);
});

it('shows each distinct text of a list', async () => {
  const c = capped({ by: 'tags', max: 10, onMissing: 'skip' });
  const db = await auditOf([c.open, c.ask('r1', 0, { tags: ['b', 'a', 'b'], n: 1 }), c.ask('r2', 0, { tags: [] })]);
  expect(cells(db, 'SELECT round, name, value FROM context ORDER BY 2, 3')).toEqual([
    [1, 'n', 1],
    [1, 'tags', 'a'],
    [1, 'tags', 'b'],
  ]);
  expect(cells(db, 'SELECT key, spent FROM caps ORDER BY 1')).toEqual([
    ['a', 3],
    ['b', 3],
  ]);
});
