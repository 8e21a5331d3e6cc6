/**
 * How many commands a stream may have unsettled. A partition is worked in order, so whatever a stream queues there is
 * a wait for every live request behind it. The window follows how long its own commands take, to keep that wait short.
 */
const LEAST = 2;
const MOST = 10_000;
/** The queue that a stream may build, beyond the quickest answer that it has had. */
const QUEUE_MS = 100;

/** The last command of a write. */
interface Mark {
  offset: number;
  /** How many were unsettled with it. */
  queued: number;
  sentMs: number;
}

export class Window {
  /** It has a fraction, so that a small one can grow by a tenth. */
  private exact = LEAST;
  private quickestMs = Infinity;
  private readonly marks: Mark[] = [];

  get size(): number {
    return Math.floor(this.exact);
  }

  /** A write that fills the window counts as its exact size, fraction included. */
  sent(mark: Mark): void {
    this.marks.push(mark.queued === this.size ? { ...mark, queued: this.exact } : mark);
  }

  /** Call it whenever results have come. */
  review(unsettled: { has(offset: number): boolean }, nowMs: number): void {
    while (this.marks.length > 0 && !unsettled.has(this.marks[0]!.offset)) {
      const { queued, sentMs } = this.marks.shift()!;
      const waitMs = Math.max(1, nowMs - sentMs);
      this.quickestMs = Math.min(this.quickestMs, waitMs);
      const fitting = (queued * (this.quickestMs + QUEUE_MS)) / waitMs;
      // Later commands may be heavier, so it grows only to twice what has been tried.
      this.exact = Math.max(LEAST, Math.min(MOST, fitting, Math.max(this.exact, 2 * queued)));
    }
  }
}
