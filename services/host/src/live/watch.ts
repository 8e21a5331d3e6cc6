/** Looks at a running service each second: raises and clears its alarms, and fails it if it has stalled. */
import type { KafkaLog, Progress } from '@paceline/kafka';
import type { Logger } from 'pino';
import { catchError, defer, EMPTY, exhaustMap, ignoreElements, interval, merge, type Observable, tap } from 'rxjs';

export const ALARMS = [
  'price-wait',
  'kafka-trouble',
  'kafka-quota',
  'open-transaction',
  'topics-changed',
  'checkpoint-late',
] as const;
type Alarm = (typeof ALARMS)[number];

const LOOK_EVERY_MS = 1000;
const RECHECK_EVERY_MS = 60_000;
const LONG_PRICE_WAIT_MS = 10_000;
const LONG_TRANSACTION_MS = 5_000;

export interface Watched {
  log: Pick<KafkaLog, 'progress' | 'recheck' | 'troubled' | 'throttled'>;
  logger: Pick<Logger, 'info' | 'warn'>;
  /** How long each partition that waits for a price has done so. */
  priceWaitsMs(): Map<number, number>;
  /** The partitions whose checkpoint is late. */
  lateCheckpoints?: ReadonlySet<number>;
  stallMs: number;
}

export class Watch {
  readonly alarms = new Set<Alarm>();
  progress: Progress[] = [];
  /** By partition: its readers' positions, and for how many looks those have not moved though input was waiting. */
  private stuck = new Map<number, { positions: string; looks: number }>();

  /** By topic and partition: the offset at which a transaction is open, and for how many looks it has been. */
  private heldBack = new Map<string, { end: number; looks: number }>();

  constructor(private readonly watched: Watched) {}

  /** Watches while subscribed. A look that fails is dropped, since the service itself will meet the same fault. */
  run(): Observable<never> {
    const { log } = this.watched;
    const every = <T>(periodMs: number, look: () => Promise<T>): Observable<T> =>
      interval(periodMs).pipe(exhaustMap(() => defer(look).pipe(catchError(() => EMPTY))));
    return merge(
      interval(LOOK_EVERY_MS).pipe(tap(() => this.reviewAlarms())),
      every(LOOK_EVERY_MS, () => log.progress()).pipe(
        tap((progress) => this.reviewTransactions(progress)),
        tap((progress) => this.reviewProgress(progress)),
      ),
      every(RECHECK_EVERY_MS, () => log.recheck()).pipe(tap((problems) => this.set('topics-changed', problems))),
    ).pipe(ignoreElements());
  }

  private set(alarm: Alarm, cause: string | null): void {
    if (cause !== null && !this.alarms.has(alarm)) {
      this.alarms.add(alarm);
      this.watched.logger.warn({ alarm }, cause);
    } else if (cause === null && this.alarms.delete(alarm)) {
      this.watched.logger.info({ alarm }, 'the alarm has cleared');
    }
  }

  private reviewAlarms(): void {
    const { log, priceWaitsMs } = this.watched;
    const waiting = [...priceWaitsMs()].filter(([, ms]) => ms >= LONG_PRICE_WAIT_MS).map(([partition]) => partition);
    const cause = `requests on partition ${waiting.join(', ')} are waiting for a price: check the dual and the ledger`;
    this.set('price-wait', waiting.length > 0 ? cause : null);
    this.set('kafka-trouble', log.troubled ? 'requests to Kafka are failing, and are being retried' : null);
    this.set('kafka-quota', log.throttled ? "a broker's quota is holding requests back" : null);
    const late = [...(this.watched.lateCheckpoints ?? [])].join(', ');
    const remedy = 'run "paceline topics checkpoint" to see which service holds it up';
    this.set(
      'checkpoint-late',
      late ? `partition ${late} needs a checkpoint before retention deletes its last: ${remedy}` : null,
    );
  }

  /** Nothing after an open transaction's first record can be read, and only its producer or its timeout ends it. */
  private reviewTransactions(progress: Progress[]): void {
    const before = this.heldBack;
    let cause: string | null = null;
    this.heldBack = new Map();
    for (const { topic, partition, end, written } of progress) {
      if (written <= end) continue;
      const place = `${topic} partition ${partition}`;
      const looks = before.get(place)?.end === end ? before.get(place)!.looks + 1 : 0;
      this.heldBack.set(place, { end, looks });
      if (looks * LOOK_EVERY_MS < LONG_TRANSACTION_MS) continue;
      cause ??= `a producer's transaction is open at offset ${end} of ${place}, and holds up all that follows it`;
    }
    this.set('open-transaction', cause);
  }

  /** Counts looks and not time, so that a process that was frozen is not taken for one that is stuck. */
  private reviewProgress(progress: Progress[]): void {
    const { log, priceWaitsMs, stallMs } = this.watched;
    const [before, awaitingPrice] = [this.stuck, priceWaitsMs()];
    this.progress = progress;
    this.stuck = new Map();
    for (const { topic, partition, position, end } of progress) {
      if (position >= end || awaitingPrice.has(partition) || log.throttled) continue;
      const positions = progress.flatMap((each) => (each.partition === partition ? [each.position] : [])).join();
      const looks = before.get(partition)?.positions === positions ? before.get(partition)!.looks + 1 : 0;
      this.stuck.set(partition, { positions, looks });
      if (looks * LOOK_EVERY_MS < stallMs) continue;
      throw new Error(
        `stalled: ${topic} partition ${partition} has stood at offset ${position} of ${end} for ${looks} s`,
      );
    }
  }
}
