/** The whole product on a data folder: the durable log, the ring and the audit. */
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { auditedExtent } from '@paceline/audit';
import type { Webhook } from '@paceline/audit/live';
import type { Connection } from '@paceline/client';
import { DurableLog, filesIn, type Reach } from '@paceline/durable';
import { InputError, messageOf } from '@paceline/messages';
import { INNER_INPUT, type NewPart, SteadyClock, writePart } from '@paceline/runtime';
import { distinctUntilChanged, filter, firstValueFrom, skip } from 'rxjs';
import { Ring } from '../ring.ts';
import { AuditKeeper } from './audit-keeper.ts';
import { convertFolder } from './conversion.ts';
import { trimOlderThan } from './log-retention.ts';

/** How long a stop waits for last snapshots. Without them, the next start only redoes some work. */
const LAST_SNAPSHOT_MS = 5_000;

export interface FolderOptions {
  webhook?: Webhook | undefined;
  /** How long commands and audit rows are kept. The default is for ever. */
  retentionMs?: number | undefined;
  warn(message: string): void;
}

export interface OpenFolder extends Connection {
  log: DurableLog;
  /** How far the log went when it was opened. */
  reach: Reach;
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

/** Resolves once a new command would be answered at once. */
export async function openFolder(folder: string, { webhook, retentionMs, warn }: FolderOptions): Promise<OpenFolder> {
  const files = filesIn(folder);
  const clock = new SteadyClock(warn);
  const log = DurableLog.open(folder, 1, clock);
  const stop = new AbortController();
  let ring: Ring | undefined;
  let reach: Reach;
  try {
    reach = log.reach();
    checkAudit(files.audit, reach.commands);
    const clockTrusted = clock.resumeFrom(reach.lastAt ?? clock.now());
    if (log.isOlder) await convertFolder(folder, log, commandsInAudit(files.audit), warn);
    ring = new Ring(log, {
      ticks: true,
      stop: once(stop.signal, 'abort'),
      // No restore will read these again. The entries are the record, and stay.
      onSnapshot: (service, partition, offset) =>
        service !== 'dual' && void log.trim(INNER_INPUT[service], partition, offset),
      checkpoints: retentionMs ? { retentionMs: () => retentionMs } : undefined,
      warn,
    });
    await ring.ready;
    // A log that cannot be written holds the ring up, and the server is then there to say so.
    await Promise.race([ring.stepped(0, reach.commands), firstValueFrom(log.trouble$.pipe(filter(Boolean)))]);
    await clockTrusted;
  } catch (error) {
    ring?.stop();
    log.close();
    throw error;
  }
  function onPart(partition: number, part: NewPart, time: number): void {
    writePart(log, partition, part)
      .then(() => trimOlderThan(log, time - (retentionMs ?? Infinity), stop.signal))
      .catch((error: unknown) => stop.signal.aborted || warn(`old commands were not deleted: ${messageOf(error)}`));
  }
  const audit = new AuditKeeper(
    { db: files.audit, webhook, retentionMs, source: { logFile: files.log, isNew: reach.commands === 0 } },
    { warn, onPart, beforeRead: () => log.save() },
  );
  log.saved$.subscribe(() => audit.grew());
  log.trouble$
    .pipe(distinctUntilChanged(), skip(log.trouble$.value ? 0 : 1))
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
  return { log, reach, ring, audit, fault: ring.fault(), release: release.bind(null, ring) };
}
