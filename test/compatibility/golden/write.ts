/**
 * Writes the golden files of the latest version, as it is released: what a deployment stopped half way leaves in its
 * topics, and what a whole replay leaves on disk. Usage: tsx test/compatibility/golden/write.ts
 */
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as settle } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { Ring } from '@paceline/host/ring';
import { CommandFileWriter, EmbeddedLog } from '@paceline/runtime';
import { LATEST_VERSION, UPGRADE } from '@paceline/schemas';
import { paceline } from '../../support/cli.ts';
import { interleave, streams } from './streams.ts';

const LENGTH = 70;
/** How many commands of each older campaign come before the upgrade. */
const EARLY = 10;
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

async function topicsAfter(commands) {
  const log = new EmbeddedLog({ retain: 'all', batchRecords: Infinity });
  // With no pauses, the dual and the snapshots are done one turn after the ledger.
  const slicing = { ms: Infinity, pause: settle };
  const ring = new Ring(log, { ticks: false, slicing, snapshots: { commands: 100, bytesPerCommand: Infinity } });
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

// This fails if the folder exists, so a released version's files are never rewritten.
const folder = join(import.meta.dirname, `v${LATEST_VERSION}`);
mkdirSync(folder);
// Campaigns that opened before the upgrade keep their rules, so the files hold those of both.
const [older, newer] = [streams('older-', LENGTH + EARLY), streams('newer-', LENGTH)];
const commands = [
  ...interleave(older, 0, EARLY),
  UPGRADE,
  ...interleave([...older.map((stream) => stream.slice(EARLY)), ...newer], 0, LENGTH),
];
const writer = new CommandFileWriter(join(folder, 'commands.avro'));
writer.write(commands);
writer.close();
writeFileSync(
  join(folder, 'topics.json.gz'),
  gzipSync(JSON.stringify(await topicsAfter(commands.slice(0, commands.length >> 1)))),
);

const run = mkdtempSync(join(folder, 'run-'));
writeFileSync(
  join(folder, 'summaries.json'),
  paceline(['replay', join(folder, 'commands.avro'), '--out', run, '--json']).stdout,
);
renameSync(join(run, 'audit.db'), join(folder, 'audit.db'));
rmSync(run, { recursive: true });
