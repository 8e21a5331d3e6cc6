/** The audit of a log that is still being written: it also watches for silence, sends alerts, and knows how far behind it is. */
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Checkpoint,
  entriesAfter,
  latestCheckpoint,
  type NewPart,
  partNotStored,
  type Reader,
  type ReadOnlyLog,
  SteadyClock,
} from '@paceline/runtime';
import type { Registry } from 'prom-client';
import {
  concatMap,
  defer,
  EMPTY,
  exhaustMap,
  filter,
  finalize,
  ignoreElements,
  interval,
  merge,
  type Observable,
  tap,
} from 'rxjs';
import { beginFile, beginningAt } from '../checkpoints/begin.ts';
import { type Audited, auditService } from '../pipeline.ts';
import type { Projection } from '../projection/projection.ts';
import { raise } from '../store/alerts.ts';
import { type Share, takenOf } from '../store/shares.ts';
import { capMetrics } from './cap-metrics.ts';
import { alertMetrics } from './metrics.ts';
import { SilenceWatch } from './silence.ts';
import { sendAlerts } from './webhook/queue.ts';
import type { Webhook } from './webhook/settings.ts';

const LOOK_EVERY_MS = 60_000;
const CATCH_UP_MS = 5_000;
const POLL_MS = 5;

interface LiveOptions {
  db: string;
  share?: Share;
  webhook?: Webhook | undefined;
  warn(message: string): void;
  /** The checkpoint that a new file begins at, if any. The default is the latest. */
  originOf?(partition: number): Promise<Checkpoint | undefined>;
  /** Stores its part of each checkpoint. A deployment needs one audit that does, for each partition. */
  storePart?(partition: number, part: NewPart): Promise<void>;
}

export class LiveAudit {
  /** Those that it reads. */
  readonly partitions: readonly number[];
  /** By partition, the offset before which all is applied. */
  private readonly applied: number[] = [];
  private readonly clock = new SteadyClock();
  private projection: Projection | undefined;

  constructor(
    private readonly log: ReadOnlyLog,
    private readonly options: LiveOptions,
  ) {
    this.partitions = takenOf(log.partitions, options.share);
  }

  /** Runs while subscribed, and may be run again after a fault. */
  run(): Observable<Audited> {
    const { log, options } = this;
    const { db, share } = options;
    const onCheckpoint = options.storePart && this.store.bind(this);
    return defer(() => this.begin()).pipe(
      concatMap((offsets) =>
        auditService(
          { partitions: log.partitions, read: (_, partition) => this.follow(partition, offsets.get(partition)!) },
          { db, share, onCheckpoint, beside: (projection) => this.watch(projection) },
        ),
      ),
    );
  }

  /** Waits a while for the file to show all that its partitions hold now. False if it does not. */
  async catchUp(mostMs: number): Promise<boolean> {
    const deadline = performance.now() + mostMs;
    let ends: number[] | null | undefined;
    const { log, partitions } = this;
    await Promise.race([
      Promise.all(partitions.map((partition) => log.range('entries', partition))).then(
        (ranges) => (ends = ranges.map(({ end }) => end)),
        () => (ends = null),
      ),
      sleep(mostMs, undefined, { ref: false }),
    ]);
    const isThere = (): boolean =>
      Boolean(this.projection && ends?.every((end, at) => this.applied[partitions[at]!]! >= end));
    while (ends && this.projection && !isThere() && performance.now() < deadline) await sleep(POLL_MS);
    try {
      this.projection?.commit();
      return isThere();
    } catch {
      // The projection has failed, and its pipeline says why at its next write.
      return false;
    }
  }

  addMetrics(registry: Registry): void {
    alertMetrics(registry, () => this.projection?.db, Boolean(this.options.webhook));
    capMetrics(registry, () => this.projection?.db);
  }

  /** Gives the offset to read each partition from. */
  private async begin(): Promise<Map<number, number>> {
    const { log } = this;
    const { db, share, warn, originOf = (partition) => latestCheckpoint(log, partition) } = this.options;
    const offsets = new Map<number, number>();
    for (const [partition, saved] of await beginFile(db, log.partitions, share, async (each) =>
      beginningAt(await originOf(each)),
    )) {
      offsets.set(partition, await entriesAfter(log, partition, saved));
      if (saved.offset <= (await log.range('entries', partition)).end) continue;
      warn(
        `${db} is further on than entries partition ${partition}, and gets no rows until that passes command ${saved.sequence}`,
      );
    }
    return offsets;
  }

  private store(partition: number, part: NewPart | null): void {
    const lost = (cause: unknown): void => this.options.warn(partNotStored(partition, cause));
    if (part) this.options.storePart!(partition, part).catch(lost);
    else lost('too many of its campaigns remember requests');
  }

  /** The next batch is asked for only once the last is applied. */
  private follow(partition: number, from: number): Reader {
    const reader = this.log.read('entries', partition, from);
    let reached = (this.applied[partition] = from);
    return {
      next: async () => {
        this.applied[partition] = reached;
        const records = await reader.next();
        reached = records.length > 0 ? records.at(-1)!.offset + 1 : reached;
        return records;
      },
      close: () => reader.close(),
    };
  }

  private watch(projection: Projection): Observable<never> {
    const { webhook, warn } = this.options;
    const { db } = (this.projection = projection);
    const silence = new SilenceWatch();
    const silence$ = interval(LOOK_EVERY_MS).pipe(
      exhaustMap(() => this.catchUp(CATCH_UP_MS)),
      filter(Boolean),
      tap(() => {
        for (const [campaign, alert] of silence.look(db, this.clock.now()))
          projection.write(() => raise(db, campaign, alert));
      }),
      ignoreElements(),
    );
    return merge(silence$, webhook ? sendAlerts(projection, webhook, warn, this.clock.now()) : EMPTY).pipe(
      finalize(() => (this.projection = undefined)),
    );
  }
}
