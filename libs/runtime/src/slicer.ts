/**
 * Cuts a partition's work into short slices. Steps are synchronous, so nothing else in the process runs during one:
 * no heartbeat, no probe and no other partition. Where a slice ends changes no event.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';

export interface Slicing {
  /** A slice ends with the step that takes it to this length. */
  ms: number;
  /** Lets the rest of the process run. */
  pause(): Promise<unknown>;
}

export const USUAL_SLICING: Slicing = { ms: 25, pause: () => nextTurn() };

export class Slicer {
  /** Whether the latest slice has used its time. */
  isSpent = false;
  private earlierMs = 0;
  private beganMs = 0;
  private lengthMs = 0;

  constructor(private readonly slicing: Slicing = USUAL_SLICING) {}

  /** The length of all slices so far. */
  get workedMs(): number {
    return this.earlierMs + this.lengthMs;
  }

  begin(): void {
    this.earlierMs += this.lengthMs;
    this.lengthMs = 0;
    this.isSpent = false;
    this.beganMs = performance.now();
  }

  /** Call it after each step. */
  stepped(): void {
    this.lengthMs = performance.now() - this.beganMs;
    this.isSpent = this.lengthMs >= this.slicing.ms;
  }

  /** Await it before the next slice. Only one that used its time is followed by a pause. */
  rest(): Promise<unknown> | undefined {
    return this.isSpent ? this.slicing.pause() : undefined;
  }
}
