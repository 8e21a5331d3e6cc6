import { join } from 'node:path';
import { describeSummary, project, statement, summarize, withHighs } from '@paceline/audit';
import { decidedAfresh } from '@paceline/history';
import { verify } from '@paceline/verifier';
import Database from 'better-sqlite3';
import { expect, it } from 'vitest';
import { leaseTrafficOf } from '../../support/lease-traffic.ts';
import { randomFrom } from '../../support/random.ts';
import { scratchFolder } from '../../support/scratch.ts';

const SEED = Number(process.env.FUZZ_SEED ?? 1);

it('takes or rejects any sync, into an audit that verifies and whose statement adds up', async () => {
  const streams = Array.from({ length: 16 }, (_, at) => leaseTrafficOf(randomFrom(SEED, `syncs ${at}`), `c${at}`, 100));
  const [path, history] = [join(scratchFolder(), 'audit.db'), () => decidedAfresh(() => streams)];
  await project(history(), path);
  expect((await verify(path, { withHistory: (_, use) => use(history()) })).differences).toEqual([]);
  const texts = (await withHighs(() => summarize(path))).map(describeSummary);
  expect(texts).toHaveLength(streams.length);
  // Rounds do not show when holders stopped granting.
  expect(texts.filter((text) => /NaN|undefined|Leased[^]*Stopping time/.test(text))).toEqual([]);

  const db = new Database(path, { readonly: true });
  const sql =
    "SELECT campaign, total(spent_units) FROM periods WHERE resource = 'usd' GROUP BY 1 HAVING total(spent_units) > 0";
  const [spent, kinds] = [db.prepare(sql).raw().all(), db.prepare('SELECT DISTINCT kind FROM spend').pluck().all()];
  db.close();
  const rows = JSON.parse([...statement(path, { by: ['campaign'], format: 'json', warn: () => {} })].join(''));
  const stated = rows.map(({ campaign, spent }) => [campaign, Number(spent)]).filter(([, usd]) => usd > 0);
  expect(new Map(stated)).toEqual(new Map(spent));
  expect(kinds).toEqual(expect.arrayContaining(['lease', 'lease-expired', 'lease-recovered', 'unmatched']));
});
