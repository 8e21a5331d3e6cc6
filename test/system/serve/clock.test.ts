/** A data folder on a machine whose wall clock goes wrong. */
import { readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DurableLog, openStored } from '@paceline/durable';
import { isComplete, readCheckpoints, writePart } from '@paceline/runtime';
import { expect, it, onTestFinished, vi } from 'vitest';
import { inProcess } from '../../../services/cli/dist/index.js';
import { trimOlderThan } from '../../../services/host/src/serve/log-retention.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { at, campaignFile, Served } from '../../support/served.ts';

const DAY = 86_400_000;

/** A folder with one daily campaign, one open hold and one checkpoint. */
async function stage() {
  const [data, files] = [scratchFolder(), scratchFolder()];
  const [shift, preload] = [join(files, 'shift'), join(files, 'clock.cjs')];
  const setAhead = (ms) => (writeFileSync(`${shift}.new`, `${ms}`), renameSync(`${shift}.new`, shift));
  const ahead = `Number(require('node:fs').readFileSync(${JSON.stringify(shift)}))`;
  writeFileSync(preload, `const { now } = Date; Date.now = () => now() + ${ahead};`);
  async function start() {
    const env = { ...process.env, NODE_OPTIONS: `--require ${preload}` };
    const server = await Served.start(['--data', data, '--retention', '30d'], env);
    onTestFinished(() => server.stop());
    return server;
  }
  async function kept() {
    const log = openStored(data);
    const checkpoints = (await readCheckpoints(log, 0)).begun.filter(isComplete).length;
    const { start } = await log.range('commands', 0);
    log.close();
    return { start, checkpoints, audits: readdirSync(data).filter((name) => /^audit.*db$/.test(name)) };
  }
  const checkpointed = (count) => expect.poll(async () => (await kept()).checkpoints, { timeout: 60_000 }).toBe(count);
  setAhead(0);
  const server = await start();
  const horizon = { start: new Date(Date.now() - 3_600_000).toISOString(), every: 'month', expectedRounds: 1000 };
  await server.open('c', { horizon, outcomeTimeout: '1h' });
  await server.send(at('c', 'decisions'), { id: 'r1' });
  await checkpointed(1);
  return { data, server, start, setAhead, kept, checkpointed };
}

const balanceAt = async (server) => (await server.get(at('c', 'balance'))).body;
const UNTOUCHED = { start: 0, checkpoints: 1, audits: ['audit.db'] };

it('changes nothing for a jump that comes back', async () => {
  const { server, setAhead, kept } = await stage();
  setAhead(100 * DAY);
  await sleep(1_500);
  await server.send(at('c', 'decisions'), { id: 'r2' });
  setAhead(0);
  expect(await balanceAt(server)).toMatchObject({ period: 1, resources: { usd: { spent: '0', held: '6' } } });
  expect(await kept()).toEqual(UNTOUCHED);
  expect(server.output).toContain('the clock jumped');
});

it('nor does a client that keeps everything in memory', async () => {
  const client = await inProcess();
  onTestFinished(() => (vi.restoreAllMocks(), client.disconnect()));
  await client.open(campaignFile('c', { outcomeTimeout: '1h' }));
  await client.decide('c', { id: 'r1' });
  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 100 * DAY);
  await client.decide('c', { id: 'r2' });
  expect((await client.balance('c')).resources.usd).toMatchObject({ spent: '0', held: '6' });
});

it('changes nothing for a clock that is wrong as it starts', async () => {
  const { data, server, start, setAhead, kept } = await stage();
  await server.stop('SIGTERM');
  setAhead(100 * DAY);
  const starting = start();
  await expect.poll(() => readdirSync(data), { timeout: 60_000 }).toContain('log.db-wal');
  await sleep(1_500);
  setAhead(0);
  expect(await balanceAt(await starting)).toMatchObject({ period: 1, resources: { usd: { held: '3' } } });
  expect(await kept()).toEqual(UNTOUCHED);
});

it('follows a real gap from its first answer, but deletes only once a second checkpoint agrees', async () => {
  const { server, start, setAhead, kept, checkpointed } = await stage();
  await server.stop();
  setAhead(100 * DAY);
  const later = await start();
  await later.send(at('c', 'decisions'), { id: 'r2' });
  expect(await balanceAt(later)).toMatchObject({ period: 4 });
  await checkpointed(2);
  await later.stop('SIGTERM');
  expect(await kept()).toEqual({ ...UNTOUCHED, checkpoints: 2 });
  setAhead(108 * DAY);
  await start();
  await expect.poll(async () => (await kept()).start, { timeout: 60_000 }).toBeGreaterThan(0);
  await expect.poll(async () => (await kept()).audits, { timeout: 60_000 }).toHaveLength(2);
});

it('does not trim to a recent checkpoint that a wrong clock put in the past', async () => {
  const log = DurableLog.open(scratchFolder());
  onTestFinished(() => log.close());
  for (const [offset, day] of [100, 110, 1, 130].entries()) {
    await log.append('commands', 0, [{ key: null, value: Buffer.from('checkpoint') }]);
    const marker = { stretch: 0, sequence: offset + 1, offset, time: day * DAY };
    for (const service of ['primal', 'ledger', 'dual', 'audit'])
      await writePart(log, 0, { service, marker, format: 3, inputOffset: 0, bytes: Buffer.from('state') });
  }
  await trimOlderThan(log, 105 * DAY, new AbortController().signal);
  expect(await log.range('commands', 0)).toEqual({ start: 0, end: 4 });
});
