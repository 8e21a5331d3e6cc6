/** Starts the primal, the ledger and the dual on one log, in this process. */
import { type DualOptions, dualService } from '@paceline/dual';
import type { Ledger } from '@paceline/engine';
import { type LedgerOptions, ledgerService } from '@paceline/ledger';
import { primalService } from '@paceline/primal';
import {
  type Activity,
  Conditions,
  type Log,
  type Published,
  route,
  type StampedRecord,
  stampedRecordOf,
} from '@paceline/runtime';
import type { Command, Posting } from '@paceline/schemas';
import { merge, type Observable, Subject, type Subscription, tap } from 'rxjs';

export type RingOptions = LedgerOptions & DualOptions;

/** Suits a log that dies with the process, and whose times are not the wall clock's. */
export const REPLAY: RingOptions = { snapshots: false, ticks: false };

export class Ring {
  /** The ledger's postings, once they are on the log. */
  readonly posted$ = new Subject<Published<Posting>>();
  /** Resolves once every service is reading every partition. */
  readonly ready: Promise<void>;
  /** The live state of each partition's ledger, to be read only. */
  readonly ledgers = new Map<number, Ledger>();
  /** By partition, how many commands each service that is restored has stepped. */
  private readonly sequences: Map<number, () => number>[];
  private hasEnded = false;
  private readonly sent: number[];
  private readonly posted: number[];
  private readonly running: Subscription;
  private readonly conditions = new Conditions();

  constructor(
    private readonly log: Log,
    options: RingOptions = REPLAY,
  ) {
    this.sent = Array.from({ length: log.partitions }, () => -1);
    this.posted = this.sent.slice();
    this.sequences = this.sent.map(() => new Map());
    const ledger$ = ledgerService(log, options).pipe(
      tap((activity) => {
        if (activity.type === 'restored') this.ledgers.set(activity.partition, activity.step);
        if (activity.type !== 'published' || activity.outgoing.length === 0) return;
        this.posted[activity.partition] = activity.outgoing.at(-1)!.offset;
        this.posted$.next(activity);
      }),
    );
    const services: Observable<Activity<unknown, unknown>>[] = [
      primalService(log, options),
      ledger$,
      dualService(log, options),
    ];
    const followed = services.map((service$, service) =>
      service$.pipe(
        tap((activity) => {
          if (activity.type === 'restored') this.sequences[activity.partition]!.set(service, activity.sequence);
        }),
      ),
    );
    this.running = merge(...followed).subscribe({
      next: () => this.conditions.recheck(),
      error: (error: Error) => this.fail(error),
      complete: () => {
        this.hasEnded = true;
        this.conditions.recheck();
      },
    });
    this.ready = this.conditions.until(() => this.sequences.every(({ size }) => size === services.length));
  }

  /** Appends commands to their partitions, waiting while the ring is full. */
  async send(commands: readonly Command[]): Promise<void> {
    const routed = route(commands.map(stampedRecordOf), this.log.partitions);
    await Promise.all(routed.map((records, partition) => this.append(partition, records)));
  }

  /** Resolves once the ledger has posted every command sent. */
  drained(): Promise<void> {
    return this.conditions.until(() => this.sent.every((offset, partition) => this.posted[partition]! >= offset));
  }

  /** Resolves once every service has stepped that many of a partition's commands. Call it once the ring is ready. */
  stepped(partition: number, commands: number): Promise<void> {
    return this.conditions.until(() => [...this.sequences[partition]!.values()].every((count) => count() >= commands));
  }

  /** Resolves once the services have written their last snapshots, after the `stop` option. */
  ended(): Promise<void> {
    return this.conditions.until(() => this.hasEnded);
  }

  /** Rejects if a fault stops the ring, and otherwise never settles. */
  fault(): Promise<never> {
    // The postings end when the ring stops, and if a fault stopped it, whatever waits on the ring rejects with that.
    return new Promise((_, reject) => this.posted$.subscribe({ complete: () => void this.drained().catch(reject) }));
  }

  /** Stops the ring, and makes whatever waits on it reject with the error. */
  fail(error: Error): void {
    this.conditions.fail(error);
    queueMicrotask(() => this.stop());
  }

  stop(): void {
    this.running.unsubscribe();
    this.posted$.complete();
  }

  private async append(partition: number, records: readonly StampedRecord[]): Promise<void> {
    if (records.length === 0) return;
    await this.ready;
    let appended = false;
    this.log.append('commands', partition, records).then(
      (offsets) => {
        this.sent[partition] = offsets.at(-1)!;
        appended = true;
        this.conditions.recheck();
      },
      (error: Error) => this.fail(error),
    );
    await this.conditions.until(() => appended);
  }
}
