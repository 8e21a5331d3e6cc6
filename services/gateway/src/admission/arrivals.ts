/**
 * Makes way for new connections. Node accepts one in each turn of the event loop, and with a data folder a busy partition
 * makes every turn long. A caller that connects behind a few dozen others would wait for seconds before it was even heard.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';

const MOST_MS = 200;

export class Arrivals {
  private hasNew = false;
  private waiting: Promise<void> | undefined;

  /** Call it for each connection. */
  note(): void {
    this.hasNew = true;
  }

  /** Resolves once connections have stopped coming, or have had their time. Undefined if none has come. */
  lull(): Promise<void> | undefined {
    if (this.hasNew) this.waiting ??= this.wait();
    return this.waiting;
  }

  private async wait(): Promise<void> {
    const untilMs = performance.now() + MOST_MS;
    while (this.hasNew && performance.now() < untilMs) {
      this.hasNew = false;
      // The first may be the end of this turn, which has already accepted its connection.
      await nextTurn();
      await nextTurn();
    }
    this.waiting = undefined;
  }
}
