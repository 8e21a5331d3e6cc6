/** The time that a folder's retention goes by. It never rests on one checkpoint's reading of the clock. */
export class SureTime {
  private seenAtMs = performance.now();

  /** `last` is the time of the checkpoint before the next, if there is one. */
  constructor(private last = -Infinity) {}

  /** Give it each checkpoint's time in turn. It believes no more than the last one's, plus the time seen to pass since. */
  at(time: number): number {
    const nowMs = performance.now();
    const sure = Math.min(time, this.last + nowMs - this.seenAtMs);
    [this.last, this.seenAtMs] = [time, nowMs];
    return sure;
  }
}
