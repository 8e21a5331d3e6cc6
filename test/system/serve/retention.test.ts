import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { expect, it } from 'vitest';
import { paceline } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { at } from '../../support/served.ts';
import { serve } from './running.ts';

it('keeps a folder to its retention through a kill, and loses no spend', async () => {
  const [data, archive] = [scratchFolder(), scratchFolder()];
  const start = () => serve(data, '--retention', '10s');
  const formerFiles = () => readdirSync(data).filter((name) => /^audit-.*\.db$/.test(name));
  const json = (...words) => JSON.parse(paceline([...words, '--json']).stdout);
  let server = await start();
  await server.open('c', {
    resources: { usd: { budget: 1_000_000, maxCost: 3 } },
    rememberCount: 10,
    outcomeTimeout: '1h',
  });
  await server.send(at('c', 'decisions'), { id: 'held-throughout' });
  await server.send(at('c', 'decisions'), { id: 'paid-once' });
  await server.send(at('c', 'outcomes'), { id: 'paid-once', cost: { usd: 1 } });
  let rounds = 1;
  async function callUntil(isDone) {
    for (; !isDone(); await sleep(50)) {
      const { id } = await server.send(at('c', 'decisions'), { id: `request-${++rounds}` });
      await server.send(at('c', 'outcomes'), { id, cost: { usd: 1 }, reward: 1 });
    }
  }
  json('archive', '--data', data, '--out', archive);
  await callUntil(() => rounds === 100);
  json('archive', '--data', data, '--out', archive);
  const archivedAt = Date.now();
  await callUntil(() => formerFiles().length > 0);
  const [first] = formerFiles();
  await server.send(at('c', 'outcomes'), { id: 'held-throughout', cost: { usd: 2 }, reward: 1 });
  await server.audited(at('c'));
  const both = paceline([
    'audit',
    'statement',
    '--by',
    'action',
    '--json',
    '--db',
    join(data, first),
    join(data, 'audit.db'),
  ]);
  expect([JSON.parse(both.stdout), both.stderr]).toEqual([
    [{ action: 'call', resource: 'usd', spent: `${rounds + 2}.000000` }],
    '',
  ]);

  await server.stop('SIGKILL');
  server = await start();
  await callUntil(() => !formerFiles().includes(first) && Date.now() > archivedAt + 20_000);
  const balance = { spent: `${rounds + 2}`, held: '0' };
  expect(await server.audited(at('c'))).toMatchObject({ rounds: rounds + 1, resources: { usd: balance } });
  expect(json('audit', 'verify', '--db', join(data, 'audit.db'), '--earliest')).toMatchObject({ verified: true });
  expect([await server.stop('SIGTERM'), server.output]).toEqual([0, expect.not.stringMatching(/"(warn|error)"/)]);
  const log = new Sqlite(join(data, 'log.db'));
  const tables = log.prepare('SELECT name FROM starts').pluck().all();
  expect(
    tables.filter((table) => log.prepare(`SELECT 1 FROM ${table} WHERE instr(value, ?)`).get(Buffer.from('paid-once'))),
  ).toEqual([]);
  log.close();

  rmSync(join(data, 'audit.db'));
  server = await start();
  expect((await server.audited(at('c'))).resources.usd).toMatchObject(balance);
  expect(
    json(
      'audit',
      'statement',
      '--by',
      'campaign',
      '--db',
      ...[...formerFiles(), 'audit.db'].map((name) => join(data, name)),
    ),
  ).toMatchObject([{ spent: `${rounds + 2}.000000` }]);
  expect(json('audit', 'rebuild', '--from', archive, '--db', join(scratchFolder(), 'first.db'))).toMatchObject([
    { rounds: 101 },
  ]);
  expect(paceline(['archive', '--data', data, '--out', archive])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('were deleted before'),
  });
});
