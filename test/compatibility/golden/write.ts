/**
 * Writes the golden files of a new format version: what a deployment stopped half way leaves in its topics, and what
 * a whole replay leaves on disk. Never rewrite a released one. Usage: tsx test/compatibility/golden/write.ts VERSION
 */
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as settle } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { Ring } from '@paceline/host/ring';
import { CommandFileWriter, EmbeddedLog } from '@paceline/runtime';
import { paceline } from '../../support/cli.ts';
import { randomFrom } from '../../support/random.ts';
import { trafficOf } from '../../support/traffic.ts';

const LENGTH = 70;
const TOPICS = [
  'commands',
  'proposals',
  'entries',
  'prices',
  'decisions',
  'primal-snapshots',
  'ledger-snapshots',
  'dual-snapshots',
];

/** One campaign for each preset with each feedback, and a budget to spend. */
function streams() {
  const found = new Map();
  for (let seed = 1; found.size < 12; seed++) {
    const stream = trafficOf(randomFrom(seed, 'golden'), `c${seed}`, LENGTH);
    const { preset, feedback, resources } = JSON.parse(stream[0].settings);
    const funded = Object.values(resources).every(({ budget }) => budget > 25);
    if (funded && !found.has(preset + feedback)) found.set(preset + feedback, stream);
  }
  return [...found.values()];
}

async function topicsAfter(commands) {
  const log = new EmbeddedLog({ retain: 'all', batchRecords: Infinity });
  const ring = new Ring(log, { ticks: false, snapshots: { commands: 100, bytesPerCommand: Infinity } });
  await ring.send(commands);
  await ring.drained();
  await settle();
  ring.stop();
  const topics = {};
  for (const topic of TOPICS) {
    const { start, end } = await log.range(topic, 0);
    const [reader, values] = [log.read(topic, 0, start), (topics[topic] = [])];
    while (values.length < end - start)
      values.push(...(await reader.next()).map(({ value }) => value.toString('base64')));
  }
  return topics;
}

const folder = join(import.meta.dirname, `v${Number(process.argv[2])}`);
mkdirSync(folder);
const all = streams();
const commands = Array.from({ length: LENGTH }, (_, index) => all.map((stream) => stream[index])).flat();
const writer = new CommandFileWriter(join(folder, 'commands.avro'));
writer.write(commands);
writer.close();
writeFileSync(
  join(folder, 'topics.json.gz'),
  gzipSync(JSON.stringify(await topicsAfter(commands.slice(0, commands.length / 2)))),
);

const run = mkdtempSync(join(folder, 'run-'));
writeFileSync(
  join(folder, 'summaries.json'),
  paceline(['replay', join(folder, 'commands.avro'), '--out', run, '--json']).stdout,
);
renameSync(join(run, 'audit.db'), join(folder, 'audit.db'));
rmSync(run, { recursive: true });
