/** The thread of audit-keeper.ts. It starts the audit again after any fault, and answers questions meanwhile. */
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { LiveAudit } from '@paceline/audit/live';
import { SharedReader } from '@paceline/audit/reading';
import { readsOf } from '@paceline/console/reads';
import { messageOf } from '@paceline/messages';
import type { NewPart } from '@paceline/runtime';
import { Registry } from 'prom-client';
import { lastValueFrom, Subject, takeUntil, tap } from 'rxjs';
import type { FromKeeper, KeeperJob, Question, ToKeeper } from './audit-keeper.ts';
import { beginNextFile, deleteFilesEndedBy, isOld } from './audit-retention.ts';
import { openSource, type Source } from './audit-sources.ts';
import { SureTime } from './sure-time.ts';

/** How long a read, or a stop, waits for the audit to start and then to catch up. */
const WAIT_MS = { start: 5_000, catchUp: 2_000 };
const RETRY_MS = { first: 500, most: 10_000 };

const job = workerData as KeeperJob;
const port = parentPort!;
const post = (message: FromKeeper): void => port.postMessage(message);
const warn = (message: string): void => post({ type: 'warning', message });
const reader = new SharedReader(job.db);
const stop = new AbortController();
const stopped = once(stop.signal, 'abort');

let running: { source: Source; audit: LiveAudit; registry: Registry } | undefined;
let sureTime: SureTime | undefined;
let onFirstTry!: () => void;
const firstTry = Promise.race([
  new Promise<void>((resolve) => (onFirstTry = resolve)),
  sleep(WAIT_MS.start, undefined, { ref: false }),
]);

/** Ends at a stop, or at the checkpoint where a new file is to begin. */
async function runOnce(): Promise<void> {
  const { db, webhook, retentionMs } = job;
  const ended$ = new Subject<void>();
  let last: NewPart | undefined;
  async function storePart(partition: number, part: NewPart): Promise<void> {
    const time = sureTime!.at(part.marker.time);
    // The copy is made on this thread, and handed over.
    const { buffer } = new Uint8Array(part.bytes);
    port.postMessage(
      { type: 'part', partition, time, part: { ...part, bytes: Buffer.from(buffer) } } satisfies FromKeeper,
      [buffer],
    );
    if (!retentionMs) return;
    if (isOld(db, time, retentionMs, webhook !== undefined)) {
      last = part;
      ended$.next();
    }
    deleteFilesEndedBy(db, time - retentionMs);
  }
  const source = await openSource(job, warn);
  sureTime ??= new SureTime(source.passedAt);
  try {
    const audit = new LiveAudit(source.log, {
      db,
      webhook,
      warn,
      originOf: source.originOf,
      ...('logFile' in job.source && { storePart }),
    });
    const registry = new Registry();
    audit.addMetrics(registry);
    const audited$ = audit.run().pipe(
      tap(() => {
        if (!running) post({ type: 'state', isRunning: true });
        running ??= { source, audit, registry };
        onFirstTry();
      }),
      takeUntil(stopped),
      takeUntil(ended$),
    );
    await lastValueFrom(audited$, { defaultValue: null });
    if (last && !(await beginNextFile(db, last)))
      warn(`${db} is being read, so the next file begins at a later checkpoint`);
  } finally {
    running = undefined;
    await source.close();
  }
}

async function keep(): Promise<void> {
  let [waitMs, lastFault] = [RETRY_MS.first, ''];
  while (!stop.signal.aborted) {
    const beganMs = performance.now();
    try {
      await runOnce();
    } catch (error) {
      if (stop.signal.aborted) break;
      if (performance.now() - beganMs > RETRY_MS.most) [waitMs, lastFault] = [RETRY_MS.first, ''];
      if (messageOf(error) !== lastFault)
        warn(`the audit has stopped, and will be retried: ${(lastFault = messageOf(error))}`);
      post({ type: 'state', isRunning: false });
      onFirstTry();
      await sleep(waitMs, undefined, { signal: stop.signal }).catch(() => undefined);
      waitMs = Math.min(RETRY_MS.most, 2 * waitMs);
    }
  }
}

async function isCaughtUp(): Promise<boolean> {
  await firstTry;
  running?.source.refresh?.();
  return (await running?.audit.catchUp(WAIT_MS.catchUp)) ?? false;
}

async function answer(question: Question): Promise<unknown> {
  if (question.name === 'metrics') return firstTry.then(() => running?.registry.metrics() ?? '');
  const isBehind = !(await isCaughtUp());
  return reader.read((reading) => {
    const read = readsOf(reading, isBehind)[question.name] as (...values: unknown[]) => unknown;
    return { value: read(...question.values), isBehind };
  });
}

port.on('message', (message: ToKeeper) => {
  if (message.type === 'grew') return running?.source.refresh?.();
  if (message.type === 'stop') return void isCaughtUp().finally(() => stop.abort());
  const { id, question } = message;
  answer(question).then(
    (answered) => post({ type: 'answer', id, answer: answered }),
    (error: unknown) => post({ type: 'answer', id, error: messageOf(error) }),
  );
});

await keep();
port.close();
