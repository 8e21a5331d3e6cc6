/** What `serve --data` leaves after some commands with a checkpoint among them, and what is made from that. */
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DurableLog, filesIn, StoredLog } from '@paceline/durable';
import { latestCheckpoint, noteArchived, trimTo } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';
import { printedBy } from '../../../support/cli.ts';
import { serveThrough } from '../serving.ts';

const AFTER_CHECKPOINT = 100;

async function hasCheckpoint(data: string): Promise<boolean> {
  const log = new StoredLog(filesIn(data).log);
  return Boolean(await latestCheckpoint(log, 0).finally(() => log.close()));
}

async function change(data: string, work: (log: DurableLog) => Promise<void>): Promise<void> {
  const log = DurableLog.open(data);
  await work(log).finally(() => log.close());
}

export async function writeDataFolder(files: string, commands: Command[]): Promise<void> {
  const [data, trimmed] = [join(files, 'data'), join(files, 'trimmed')];
  // With a retention, the server makes a checkpoint as it starts.
  const checkpointing = { flags: ['--retention', '365d'], isDone: () => hasCheckpoint(data) };
  const alerts = [
    ...(await serveThrough(data, commands.slice(0, -AFTER_CHECKPOINT), checkpointing)),
    ...(await serveThrough(data, commands.slice(-AFTER_CHECKPOINT))),
  ];
  writeFileSync(join(files, 'alerts.json'), JSON.stringify(alerts));

  const { added } = printedBy(['archive', '--data', data, '--out', join(files, 'archive')]);
  await change(data, (log) => noteArchived(log, 0, added));
  printedBy(['audit', 'rebuild', '--from', data, '--db', join(files, 'from-checkpoint.db')]);

  cpSync(data, trimmed, { recursive: true });
  await change(trimmed, async (log) => trimTo(log, 0, (await latestCheckpoint(log, 0))!));
  printedBy(['archive', '--data', trimmed, '--out', join(files, 'archive-from-checkpoint')]);
  rmSync(trimmed, { recursive: true });
}
