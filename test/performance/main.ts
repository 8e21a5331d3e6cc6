/** Usage: npm run bench -- [GROUP...] [--log AD_LOG.csv.gz --campaign FILE]. Exits 1 if a target is missed. */
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { diskRows } from './disk.ts';
import { flightRows } from './flights.ts';
import { httpRows } from './http.ts';
import { memoryRows } from './ids/memory.ts';
import { crashRows } from './ids/restart.ts';
import { KAFKA_GROUPS, kafkaRows } from './kafka/index.ts';
import { keyRows } from './keys.ts';
import { leaseRows } from './leases/index.ts';
import { listRows } from './list.ts';
import { litellmRows } from './litellm.ts';
import { OFFLINE_GROUPS } from './offline.ts';
import { formatRow } from './report.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { log: { type: 'string' }, campaign: { type: 'string' } },
});
const known = [
  ...Object.keys(OFFLINE_GROUPS),
  'http',
  'leases',
  'litellm',
  'list',
  'keys',
  'flights',
  'disk',
  'ids',
  'crash',
  ...KAFKA_GROUPS,
];
const groups = positionals.length > 0 ? positionals : known;
if (groups.some((group) => !known.includes(group)) || !values.log !== !values.campaign) {
  console.error(`usage: npm run bench -- [${known.join(' | ')}]... [--log FILE --campaign FILE]`);
  process.exit(2);
}

async function* rows(folder) {
  for (const group of groups.filter((name) => name in OFFLINE_GROUPS))
    yield* OFFLINE_GROUPS[group](folder, values.log && values);
  if (groups.includes('http')) yield* httpRows(folder);
  if (groups.includes('leases')) yield* leaseRows(folder);
  if (groups.includes('litellm')) yield* litellmRows(folder);
  if (groups.includes('list')) yield* listRows(folder);
  if (groups.includes('keys')) yield* keyRows(folder);
  if (groups.includes('flights')) yield* flightRows(folder);
  if (groups.includes('disk')) yield* diskRows(folder);
  if (groups.includes('ids')) yield* memoryRows();
  if (groups.includes('crash')) yield* crashRows(folder);
  const onKafka = groups.filter((name) => KAFKA_GROUPS.includes(name));
  if (onKafka.length > 0) yield* kafkaRows(onKafka);
}

console.log(
  `Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}. Each figure is a median, then its range.`,
);
const folder = mkdtempSync(join(tmpdir(), 'paceline-bench-'));
try {
  for await (const row of rows(folder)) {
    console.log(formatRow(row));
    if (row.met === false) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
