/** The list of many campaigns with many readers at once, against one, on real servers whose audit is at rest or growing. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { DurableLog } from '@paceline/durable';
import { stampedRecordOf } from '@paceline/runtime';
import { command } from '@paceline/schemas';
import { BIN } from '../support/cli.ts';
import { at, campaignFile, Served } from '../support/served.ts';
import { figure, ratio, spread } from './report.ts';

const [CAMPAIGNS, READERS, PAIRS] = [10_000, 20, 5];
const REQUEST_GAP_MS = 10;
const CONTEXT = { team: 'web' };

const idOf = (index) => `sale-${index % CAMPAIGNS}`;

/** Opens the campaigns and gives each a request, straight on the log, which is far quicker than asking a server. */
async function fillFolder(data) {
  const resources = { usd: { budget: 1_000, maxCost: 1 } };
  const caps = { team: { resource: 'usd', by: 'team', max: 500 } };
  const commands = Array.from({ length: CAMPAIGNS }, (_, index) => {
    const file = campaignFile(idOf(index), { resources, caps, labels: { owner: `team-${index % 50}` } });
    return [
      command('open', file.id, { id: 'open', settings: JSON.stringify(file) }),
      command('request', file.id, { id: 'first', context: CONTEXT }),
    ];
  });
  const log = DurableLog.open(data);
  await log.append('commands', 0, commands.flat().map(stampedRecordOf)).finally(() => log.close());
}

/** Sends requests to one campaign after another, until the function that it gives is called. */
function keepDeciding(server) {
  let isStopped = false;
  const done = (async () => {
    for (let index = 0; !isStopped; index++)
      await Promise.all([server.send(at(idOf(index), 'decisions'), { context: CONTEXT }), sleep(REQUEST_GAP_MS)]);
  })();
  return () => ((isStopped = true), done);
}

async function startAuditServer(db) {
  const args = [BIN, 'audit', 'serve', '--db', db, '--port', '0', '--json'];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const [line] = await once(createInterface({ input: child.stdout }), 'line');
  return { url: JSON.parse(line).url, stop: () => (child.kill(), once(child, 'exit')) };
}

/** The time until the last has its answer. Each has a new connection, and asks for another page where there are pages. */
async function timeReaders(addressOf, count) {
  const beganMs = performance.now();
  async function read(_, index) {
    const [response] = await once(get(addressOf(index + 1), { agent: false }), 'response');
    if (!(await buffer(response)).includes('sale-')) throw new Error(`${addressOf(index + 1)} listed no campaign`);
  }
  await Promise.all(Array.from({ length: count }, read));
  return performance.now() - beganMs;
}

async function* compare(name, addressOf) {
  const [one, many] = [[], []];
  await timeReaders(addressOf, 1);
  for (let pair = 0; pair < PAIRS; pair++) {
    one.push(await timeReaders(addressOf, 1));
    many.push(await timeReaders(addressOf, READERS));
  }
  yield figure(`${name}: one reader`, spread(one, ' ms'));
  yield ratio(`${name}: ${READERS} readers against one`, many, one, { most: 3 });
}

export async function* listRows(folder) {
  const data = join(folder, 'list');
  await fillFolder(data);
  const server = await Served.start(['--data', data]);
  let [auditServer, stopDeciding] = [];
  try {
    while ((await server.get(at(idOf(CAMPAIGNS - 1)))).body.rounds !== 1) await sleep(500);
    auditServer = await startAuditServer(join(data, 'audit.db'));
    const lists = {
      'audit serve, the page': (page) => new URL(`campaigns?page=${page}`, auditServer.url),
      'serve, the page': (page) => new URL(`campaigns?page=${page}`, server.url),
      'serve, /v1/campaigns': () => new URL('v1/campaigns', server.url),
    };
    for (const state of ['at rest', 'live']) {
      if (state === 'live') stopDeciding = keepDeciding(server);
      for (const [name, addressOf] of Object.entries(lists))
        yield* compare(`10,000 campaigns ${state}, ${name}`, addressOf);
    }
  } finally {
    await stopDeciding?.();
    await Promise.all([auditServer?.stop(), server.stop()]);
  }
}
