/** The whole product on a data folder: the durable log, the ring and the audit. */
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { auditedExtent } from '@paceline/audit';
import type { Connection } from '@paceline/client';
import { DurableLog, filesIn } from '@paceline/durable';
import { InputError, messageOf } from '@paceline/messages';
import { type NewPart, type RingService, writePart } from '@paceline/runtime';
import { UPGRADE } from '@paceline/schemas';
import { distinctUntilChanged, skip } from 'rxjs';
import { Ring } from '../ring.ts';
import { AuditKeeper } from './audit-keeper.ts';
import { trimOlderThan } from './log-retention.ts';

/** How long a stop waits for last snapshots. Without them, the next start only redoes some work. */
const LAST_SNAPSHOT_MS = 5_000;

export interface FolderOptions {
  webhook?: string | undefined;
  /** How long commands and audit rows are kept. The default is for ever. */
  retentionMs?: number | undefined;
  warn(message: string): void;
}

export interface OpenFolder extends Connection {
  log: DurableLog;
  ring: Ring;
  audit: AuditKeeper;
  fault: Promise<never>;
}

function commandsInAudit(db: string): number {
  try {
    return existsSync(db) ? auditedExtent(db).commands[0]! : 0;
  } catch {
    // The audit's own thread says what is wrong with the file.
    return 0;
  }
}

/** A log that is shorter than its audit has lost commands, and would grant their money again. */
function checkAudit(db: string, commands: number): void {
  const audited = commandsInAudit(db);
  if (audited <= commands) return;
  throw new InputError(
    `${db} covers ${audited} commands, and the log beside it has ${commands}. It is another run's, or the log is ` +
      'an older copy. Name another folder, or move audit.db away to carry on without what the log lacks',
  );
}

/** Deletes the records between services that no restore will read. The audit is the second reader of `entries`. */
function trimmer(log: DurableLog): (reader: RingService | 'audit', partition: number, offset: number) => void {
  const entries = { dual: 0, audit: 0 };
  return (reader, partition, offset) => {
    if (reader === 'primal' || reader === 'ledger')
      return void log.trim(reader === 'primal' ? 'prices' : 'proposals', partition, offset);
    entries[reader] = offset;
    // One entry stays, to say which command the rest begin at.
    void log.trim('entries', partition, Math.min(entries.dual, entries.audit) - 1);
  };
}

export async function openFolder(folder: string, { webhook, retentionMs, warn }: FolderOptions): Promise<OpenFolder> {
  const files = filesIn(folder);
  const log = DurableLog.open(folder);
  const trim = trimmer(log);
  const stop = new AbortController();
  let ring: Ring | undefined;
  try {
    const { end } = await log.range('commands', 0);
    checkAudit(files.audit, end);
    ring = new Ring(log, {
      ticks: true,
      stop: once(stop.signal, 'abort'),
      onSnapshot: trim,
      checkpoints: retentionMs ? { retentionMs: () => retentionMs } : undefined,
      warn,
    });
    await (end === 0 ? ring.send([UPGRADE]) : ring.ready);
  } catch (error) {
    ring?.stop();
    log.close();
    throw error;
  }
  function onPart(partition: number, part: NewPart): void {
    writePart(log, partition, part)
      .then(() => trimOlderThan(log, part.marker.time - retentionMs!, stop.signal))
      .catch((error: unknown) => stop.signal.aborted || warn(`old commands were not deleted: ${messageOf(error)}`));
  }
  const audit = new AuditKeeper(
    { db: files.audit, webhook, retentionMs, source: { logFile: files.log } },
    { warn, onPart, onAudited: (partition, offset) => trim('audit', partition, offset), beforeRead: () => log.save() },
  );
  log.saved$.subscribe(() => audit.grew());
  log.trouble$
    .pipe(distinctUntilChanged(), skip(1))
    .subscribe((trouble) => warn(trouble?.message ?? 'the log can be written again'));
  async function release(running: Ring): Promise<void> {
    stop.abort();
    const waited = new AbortController();
    const patience = sleep(log.trouble$.value ? 0 : LAST_SNAPSHOT_MS, undefined, { signal: waited.signal });
    await Promise.race([running.ended(), patience]).catch(() => undefined);
    waited.abort();
    running.stop();
    log.save();
    await audit.stop();
    log.close();
  }
  return { log, ring, audit, fault: ring.fault(), release: release.bind(null, ring) };
}
