import { setImmediate } from 'node:timers/promises';
import { withHighs } from '@paceline/optima';
import type { Projection } from '../projection/projection.ts';
import { pose } from './solve.ts';
import { SolverThread } from './thread.ts';

/** A task of this size takes some tens of milliseconds at most, which is less than starting a thread. */
const SMALL_TASK = 20_000;

/** How long small tasks may keep the consumer waiting. */
const TURN_MS = 10;

/** Works through the tasks that have no answer yet, which after a crash include those of the run before. */
export class Solver {
  private readonly thread: SolverThread;
  private inputEnded = false;
  private stopped = false;

  constructor(private readonly projection: Projection) {
    this.thread = new SolverThread(projection.db.name);
  }

  async catchUp(): Promise<void> {
    const { projection } = this;
    let turnEnds = performance.now() + TURN_MS;
    for (let due; !this.stopped && (due = projection.nextTask());) {
      const here = due.task.size <= SMALL_TASK || this.inputEnded || !SolverThread.isAvailable;
      if (!here) projection.commit();
      const solution = await (here ? withHighs(pose(projection.db, due.task)) : this.thread.solve(due.task));
      if (this.stopped) return;
      projection.answer(due, solution);
      if (performance.now() < turnEnds) continue;
      await setImmediate();
      turnEnds = performance.now() + TURN_MS;
    }
  }

  /** With no consumer left to hold up, the rest is solved in this thread. */
  endInput(): void {
    this.inputEnded = true;
  }

  async finish(): Promise<void> {
    this.thread.stop();
    await this.catchUp();
  }

  stop(): void {
    this.stopped = true;
    this.thread.stop();
  }
}
