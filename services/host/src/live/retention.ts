/** The ledger's chores on a cluster that deletes old records: checkpoints, and keeping the layout alive. */
import type { KafkaLog } from '@paceline/kafka';
import { messageOf } from '@paceline/messages';
import type { Keeping } from '@paceline/runtime';
import { exhaustMap, ignoreElements, type Observable, timer } from 'rxjs';

const LOOK_MS = 1_000;
/** An operator may change the retention at any time. */
const ASK_EVERY_MS = 60_000;
const RENEWALS_A_RETENTION = 4;

export class Retention implements Keeping {
  /** The partitions whose checkpoint is late. */
  readonly late = new Set<number>();
  private known = { ms: Infinity, atMs: -Infinity };
  private renewedAtMs = -Infinity;

  constructor(
    private readonly log: Pick<KafkaLog, 'retentionMs' | 'renewLayout'>,
    private readonly warn: (message: string) => void,
  ) {}

  readonly retentionMs = (): number => this.known.ms;

  readonly onLate = (partition: number, isLate: boolean): void => {
    if (isLate) this.late.add(partition);
    else this.late.delete(partition);
  };

  run(): Observable<never> {
    const look = (): Promise<void> =>
      this.look(performance.now()).catch((error: unknown) =>
        this.warn(`retention may outrun Paceline: ${messageOf(error)}`),
      );
    return timer(0, LOOK_MS).pipe(exhaustMap(look), ignoreElements());
  }

  private async look(nowMs: number): Promise<void> {
    if (nowMs - this.known.atMs >= ASK_EVERY_MS) {
      this.known.atMs = nowMs;
      this.known.ms = await this.log.retentionMs();
    }
    if (this.known.ms === Infinity || nowMs - this.renewedAtMs < this.known.ms / RENEWALS_A_RETENTION) return;
    this.renewedAtMs = nowMs;
    await this.log.renewLayout();
  }
}
