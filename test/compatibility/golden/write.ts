/** Writes the golden files of the latest version, as it is released. Usage: npx tsx test/compatibility/golden/write.ts */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { recordingOf, rerun } from '@paceline/audit';
import { CommandFileWriter } from '@paceline/runtime';
import { type Command, LATEST_VERSION } from '@paceline/schemas';
import { printedBy, ROOT } from '../../support/cli.ts';
import { RUNS } from '../rules-2/inputs/index.ts';
import { playMarked } from '../rules-2/play.ts';
import { folderOf, pack, SHARE } from './files.ts';
import { goldenCommands } from './writing/commands.ts';
import { writeDataFolder } from './writing/data-folder.ts';
import { topicsAfter } from './writing/topics.ts';

/** The deployments stop after this share of the commands, and the tests send them the rest. */
const STOP = 0.65;

function writeReplay(files: string, commands: Command[]): void {
  const [log, run] = [join(files, 'commands.avro'), join(files, 'run')];
  const writer = new CommandFileWriter(log);
  writer.write(commands);
  writer.close();
  writeFileSync(join(files, 'summaries.json'), JSON.stringify(printedBy(['replay', log, '--out', run])));
  renameSync(join(run, 'audit.db'), join(files, 'audit.db'));
  rmSync(run, { recursive: true });
}

const folder = folderOf(LATEST_VERSION);
if (existsSync(folder)) {
  console.error(`${folder} exists. If a test differs from it, fix the code.`);
  process.exit(2);
}
execFileSync(process.execPath, [join(ROOT, 'infra/build/build.js')], { stdio: 'inherit' });
const files = mkdtempSync(join(tmpdir(), 'paceline-golden-'));
process.on('exit', () => rmSync(files, { recursive: true }));

const commands = goldenCommands();
const beforeStop = commands.slice(0, Math.floor(STOP * commands.length));
writeReplay(files, commands);
await writeDataFolder(files, beforeStop);
const { share } = SHARE;
await rerun({ ...recordingOf([commands.slice(0, SHARE.commands)], share.partitions), share }, join(files, 'share.db'));
const topics = await topicsAfter(beforeStop);
const runs = Object.fromEntries(RUNS.map((run) => [run.name, playMarked(run)]));

mkdirSync(folder);
pack(files, folder);
writeFileSync(join(folder, 'topics.json.gz'), gzipSync(JSON.stringify(topics), { level: 9 }));
writeFileSync(join(folder, 'runs.json.gz'), gzipSync(JSON.stringify(runs, null, 1), { level: 9 }));
console.log(`wrote ${folder}: ${commands.length} stored commands, and ${RUNS.length} long runs`);
