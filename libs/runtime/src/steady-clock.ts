/**
 * The wall clock, checked against the monotonic one. When the wall clock jumps, this one runs on as before, and follows
 * only once the new time has lasted. A campaign's clock never runs backwards, so one wrong reading would stay for good.
 */
import { setTimeout as sleep } from 'node:timers/promises';

/** A smaller step is followed at once. */
const LEAST_JUMP_MS = 1_000;
/** How long a new time must last: while running, and at a start, where nothing is answered meanwhile. */
const PATIENCE_MS = { running: 60_000, starting: 5_000 };
/** A start this close to the last time on record is not doubted. */
const USUAL_GAP_MS = 600_000;
const LOOK_MS = 100;

const iso = (time: number): string => new Date(time).toISOString();

export class SteadyClock {
  /** What is added to the monotonic clock. */
  private offsetMs: number;
  /** The wall clock's own offset while it disagrees, and since when it has been that. */
  private doubt: { offsetMs: number; sinceMs: number } | null = null;
  private patienceMs = PATIENCE_MS.running;

  constructor(
    private readonly warn: (message: string) => void = () => undefined,
    private readonly wall = (): number => Date.now(),
  ) {
    this.offsetMs = wall() - performance.now();
  }

  /** The time, without a new look at the wall clock. */
  get reckoned(): number {
    return Math.round(performance.now() + this.offsetMs);
  }

  /** In epoch milliseconds. */
  readonly now = (): number => {
    const [wall, monotonic] = [this.wall(), performance.now()];
    const offsetMs = wall - monotonic;
    const isNear = (otherMs: number): boolean => Math.abs(offsetMs - otherMs) < LEAST_JUMP_MS;
    if (!isNear(this.offsetMs)) {
      const own = this.reckoned;
      if (!this.doubt) this.warn(`the clock jumped from ${iso(own)} to ${iso(wall)}; that is followed if it lasts`);
      this.doubt = { offsetMs, sinceMs: this.doubt && isNear(this.doubt.offsetMs) ? this.doubt.sinceMs : monotonic };
      if (monotonic - this.doubt.sinceMs < this.patienceMs) return own;
    }
    if (this.doubt && this.patienceMs === PATIENCE_MS.running) this.warn(`the clock is trusted again, at ${iso(wall)}`);
    [this.offsetMs, this.doubt] = [offsetMs, null];
    return wall;
  };

  /** Only time tells a long stop from a wrong clock. So after one, this runs on from `last` until it resolves. */
  async resumeFrom(last: number): Promise<void> {
    if (Math.abs(this.wall() - last) < USUAL_GAP_MS) return;
    const sinceMs = performance.now();
    this.offsetMs = last - sinceMs;
    this.doubt = { offsetMs: this.wall() - sinceMs, sinceMs };
    this.patienceMs = PATIENCE_MS.starting;
    for (; this.doubt && performance.now() - sinceMs < PATIENCE_MS.running; this.now()) await sleep(LOOK_MS);
    this.patienceMs = PATIENCE_MS.running;
  }
}
