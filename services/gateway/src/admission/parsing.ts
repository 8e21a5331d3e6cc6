/** Shares out the time that parsing takes. It runs on the thread that answers everybody, so it may have half of that. */
import { FairQueue } from './fair-queue.ts';
import type { Sender } from './sender.ts';

/** Parsing this much costs no more than the HTTP around it, so it needs no turn. */
export const SMALL_BYTES = 4_096;
/** How far parsing may get ahead of its half. */
const BURST_MS = 20;

interface Job {
  sender: Sender;
  run(): void;
}

export class Parsing {
  private readonly queue = new FairQueue<Job>();
  /** When other work will have had as much time as parsing has taken. */
  private evenAtMs = 0;
  private rest: NodeJS.Timeout | undefined;

  /** `bytes` is how much text would take as long to parse as this work. */
  inTurn<Value>(sender: Sender, bytes: number, work: () => Value): Promise<Value> {
    return new Promise((resolve, reject) => {
      const run = (): void => {
        try {
          resolve(work());
        } catch (error) {
          reject(error as Error);
        }
      };
      if (bytes <= SMALL_BYTES && !this.queue.oldestOf(sender)) return run();
      this.queue.add({ sender, run });
      if (!this.rest) this.runSome();
    });
  }

  private runSome(): void {
    this.rest = undefined;
    for (let job = this.queue.current(); job; job = this.queue.current()) {
      const beganMs = performance.now();
      if (this.evenAtMs - beganMs > BURST_MS) {
        this.rest = setTimeout(() => this.runSome(), this.evenAtMs - beganMs - BURST_MS);
        return;
      }
      job.run();
      const tookMs = performance.now() - beganMs;
      this.evenAtMs = Math.max(this.evenAtMs, beganMs) + 2 * tookMs;
      this.queue.charge(job, tookMs);
      this.queue.delete(job);
    }
  }
}
