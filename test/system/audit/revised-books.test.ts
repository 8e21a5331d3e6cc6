/** The audit and the verifier, across revisions that reach what is already on the books. */
import { summarize, withHighs } from '@paceline/audit';
import { SharedReader } from '@paceline/audit/reading';
import { withoutOverrides } from '@paceline/campaign';
import { readsOf } from '@paceline/console/reads';
import { Loop } from '@paceline/engine';
import { expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { revisedTrafficOf } from '../../support/revised-traffic.ts';
import { auditOf, campaign, cells, option, verdictOn } from './stories.ts';

const SEEDS = Number(process.env.REVISION_SEEDS ?? 30);

it('shows a resource from when it was added, and has no benchmark for that period alone', async () => {
  const c = campaign('c', { horizon: { every: 3 } });
  const offer = (k, more) => c.request(`r${k}`, k, { options: [option('take', 1, { usd: '1', ...more })] });
  const add = c.revise('v', 4, { resources: { gb: { budget: 6, maxCost: 2, decimals: 0 } } });
  const db = await auditOf([
    c.open,
    ...[1, 2, 3, 4].map((k) => offer(k)),
    add,
    ...[5, 6, 7].map((k) => offer(k, { gb: '2' })),
    c.close(8),
  ]);
  expect(cells(db, "SELECT period, budget, spent, regret FROM periods WHERE resource = 'gb'")).toEqual([
    [2, 6, 4, null],
    [3, 6, 2, 0],
  ]);
  for (const view of ['options', 'prices', 'spend'])
    expect(cells(db, `SELECT round FROM ${view} WHERE resource = 'gb'`).flat()).toEqual([5, 6, 7]);
  expect(cells(db, "SELECT sum(planned) FROM pacing WHERE resource = 'gb' AND period = 2")).toEqual([[6]]);
  const [{ regret }] = await withHighs(() => summarize(db));
  expect(regret).toMatchObject({ value: null, reason: expect.stringContaining('a resource was added part way') });
});

it.each(['bandit', 'full'])(
  'solves an ended period on its own resources, though a late cost names one that was added since: %s',
  async (feedback) => {
    const regretWith = async (more) => {
      const resources = { usd: { budget: 30, maxCost: 3 }, stock: { budget: 30, maxCost: 3 } };
      const c = campaign('c', { feedback, preset: 'paper', actions: ['a'], horizon: { every: 8 }, resources });
      const rounds = [1, 2, 3, 4, 5, 6, 7, 8];
      const db = await auditOf([
        ...[c.open, ...rounds.map((k) => c.request(`r${k}`, 1))],
        c.revise('v', 4, { resources: { gb: { budget: 6, maxCost: 2, decimals: 0 } } }),
        ...rounds.map((k) =>
          c.outcome(`r${k}`, 5, { options: [option('a', k, { usd: '3', stock: `${k}`, ...more })] }),
        ),
        c.close(6),
      ]);
      return cells(db, 'SELECT benchmark, slot, optimum, note FROM regret WHERE period = 1');
    };
    const plain = await regretWith({});
    expect(plain.some(([, , optimum]) => optimum > 0)).toBe(true);
    expect(await regretWith({ gb: '1' })).toEqual(plain);
  },
);

it("verifies on random traffic, has the ledger's balances and file, and shows every page", async () => {
  const streams = Array.from({ length: SEEDS }, (_, seed) =>
    revisedTrafficOf(randomFrom(seed, 'audit'), `c${seed}`, 150),
  );
  const [commands, loop] = [streams.flat(), new Loop()];
  for (const each of commands) loop.send(each);
  const db = await auditOf(commands);
  expect((await verdictOn(db, commands)).differences).toEqual([]);
  const viewer = { campaigns: null, mayChange: true };
  await new SharedReader(db).read((reading) => {
    const reads = readsOf(reading, false);
    for (const [id, { books }] of loop.ledger.campaigns) {
      const stored = `SELECT spent_units, held_units FROM balances WHERE campaign = '${id}'`;
      expect(reading.db.prepare(stored).raw().all()).toEqual(books.accounts.map(({ spent, held }) => [spent, held]));
      const { lag: _, ...file } = loop.primal.campaigns.get(id).books.facts.document;
      expect({ ...withoutOverrides(reads.settings(id).file), lag: undefined }).toEqual(file);
      for (const [path, query] of [
        ['/campaign', `id=${id}`],
        ['/request', `id=r2&campaign=${id}`],
        ['/request', `id=r40&campaign=${id}`],
      ])
        expect(
          reads
            .page(path, query, viewer)
            .html.match(/.{80}(NaN|undefined).{20}/g)
            ?.filter((text) => !text.includes('&quot;')) ?? [],
        ).toEqual([]);
    }
  });
  const added = "SELECT count(DISTINCT campaign) FROM spend WHERE resource = 'tokens'";
  expect(cells(db, added)[0][0]).toBeGreaterThan(SEEDS / 4);
  expect(cells(db, "SELECT note FROM regret WHERE note LIKE '%failed%'")).toEqual([]);
});
