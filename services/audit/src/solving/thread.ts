import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import type { Benchmarks } from '@paceline/optima';
import type { Task } from '../store/records.ts';

/** The bundle of solver.worker.ts. Run from source there is none, and the audit solves in its own thread. */
const ENTRY = new URL('./solver.worker.js', import.meta.url);

/** A thread that has had nothing to do for this long gives back its memory. */
const IDLE_MS = 10_000;
const LONGEST_STOP_MS = 10_000;

/** Indexes into the flags that the two threads share. */
export const READING = 0;
export const STOPPING = 1;

export interface SolverJob {
  path: string;
  flags: Int32Array;
}

/** Solves one task at a time, in a thread that is started when it is needed. */
export class SolverThread {
  static readonly isAvailable = existsSync(ENTRY);

  private running: { worker: Worker; flags: Int32Array } | undefined;
  private idle: NodeJS.Timeout | undefined;

  constructor(private readonly path: string) {}

  /** After `stop`, the result is not to be used. */
  async solve(task: Task): Promise<Benchmarks> {
    clearTimeout(this.idle);
    const { worker, flags } = (this.running ??= this.start());
    Atomics.store(flags, READING, 1);
    worker.postMessage(task);
    const [solution] = (await once(worker, 'message')) as [Benchmarks];
    this.idle = setTimeout(this.stop, IDLE_MS).unref();
    return solution;
  }

  /** Ending a thread inside a call to SQLite aborts the process, so this first has it leave the database. */
  readonly stop = (): void => {
    clearTimeout(this.idle);
    if (!this.running) return;
    const { worker, flags } = this.running;
    this.running = undefined;
    process.off('exit', this.stop);
    Atomics.store(flags, STOPPING, 1);
    if (worker.threadId >= 0) Atomics.wait(flags, READING, 1, LONGEST_STOP_MS);
    void worker.terminate();
  };

  private start(): { worker: Worker; flags: Int32Array } {
    const job: SolverJob = { path: this.path, flags: new Int32Array(new SharedArrayBuffer(8)) };
    const worker = new Worker(ENTRY, { workerData: job, resourceLimits: { maxYoungGenerationSizeMb: 4 } });
    process.on('exit', this.stop);
    return { worker, flags: job.flags };
  }
}
