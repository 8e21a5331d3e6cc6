/**
 * The campaign's time, as a holder can tell it. Only durations are read off this machine's clocks, so it does not
 * matter if they are set wrong.
 */

/** A moment on the monotonic clock, and on the wall clock, which also runs while the machine sleeps. */
export type Stamp = [steady: number, wall: number];

export const stamp = (): Stamp => [performance.now(), Date.now()];

export class LeaseClock {
  /** As of the last `read`, the campaign's time is from `earliest` to `latest`. */
  earliest = 0;
  latest = 0;
  isEvent = false;
  private synced = 0;
  private sent: Stamp = [0, 0];
  private received = 0;

  /** A sync that was sent at a moment has just been answered. */
  set(time: number, sent: Stamp): void {
    [this.synced, this.sent, this.received] = [time, sent, performance.now()];
    this.earliest = this.latest = time;
  }

  /** `stated` is a request's own time. One that is past the lease's term moves nothing, since it may be wild. */
  read(stated: number | null, until: number): void {
    if (this.isEvent) {
      this.latest = Math.max(this.earliest, stated ?? 0);
      if (this.latest < until) this.earliest = this.latest;
      return;
    }
    const now = performance.now();
    this.earliest = this.synced + Math.floor(now - this.received);
    this.latest = this.synced + Math.max(now - this.sent[0], Date.now() - this.sent[1]);
  }
}
