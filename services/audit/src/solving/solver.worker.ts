/** The entry point of the solver's thread. It reads what the audit has committed, and writes nothing. */
import { parentPort, workerData } from 'node:worker_threads';
import { type Benchmarks, withHighs } from '@paceline/optima';
import { readAudit } from '../store/database.ts';
import type { Task } from '../store/records.ts';
import { pose } from './solve.ts';
import { READING, type SolverJob, STOPPING } from './thread.ts';

const { path, flags } = workerData as SolverJob;

function checkWanted(): void {
  if (Atomics.load(flags, STOPPING)) throw new Error('the audit is stopping');
}

function read(task: Task): () => Benchmarks {
  try {
    return readAudit(path, (db) => pose(db, task, checkWanted));
  } finally {
    Atomics.store(flags, READING, 0);
    Atomics.notify(flags, READING);
  }
}

parentPort!.on('message', (task: Task) => {
  void withHighs(read(task)).then((solution) => parentPort!.postMessage(solution));
});
