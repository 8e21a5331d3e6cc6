/**
 * Says when the dual hears of a partition's new entries. It shares a thread with the answers, and works far faster on
 * a batch, so entries gather for a moment. The lag allows that, unless the primal is waiting for a price.
 */
import type { Partition } from './partition.ts';

const GATHER_MS = 10;

export class DualWaker {
  /** Set while there are entries that the dual has not heard of. */
  private timer: NodeJS.Timeout | undefined;
  private look: NodeJS.Immediate | undefined;
  /** As of the last look. With a small lag, a turn for each round would also mean a sync for each command. */
  private isPrimalWaiting = false;

  constructor(
    private readonly commands: Partition,
    private readonly entries: Partition,
  ) {}

  entriesAdded(): void {
    if (this.isPrimalWaiting) this.wake();
    else this.timer ??= setTimeout(() => this.wake(), GATHER_MS);
    this.watchPrimal();
  }

  /** Call it when commands are added. A primal that has not asked for more by the next turn may lack a price. */
  watchPrimal(): void {
    this.look ??= setImmediate(() => {
      this.look = undefined;
      this.isPrimalWaiting = !this.commands.isAwaited;
      if (this.isPrimalWaiting) this.wake();
    });
  }

  private wake(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.entries.wake();
  }
}
