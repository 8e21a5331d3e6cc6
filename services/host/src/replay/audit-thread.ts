/** Runs the audit beside an embedded ring, in a worker thread, so that SQLite's work overlaps the ring's. */
import { Worker } from 'node:worker_threads';
import { Conditions, type Log, type Reader } from '@paceline/runtime';
import type { RunFiles } from './run-folder.ts';

/** How far the audit may trail before the ring waits for it. */
const IN_FLIGHT_BYTES = 4 << 20;
/** Waking the other thread is expensive, and nobody reads the audit before the run ends, so parcels wait to be this full. */
const PARCEL_BYTES = 96 << 10;

/** Consecutive records of the entries topic, end to end. */
interface Parcel {
  lengths: number[];
  bytes: ArrayBuffer;
}

/** `end` says that there are no more entries, and `stop` that the run is abandoned. */
export type AuditMessage = Parcel | 'end' | 'stop';

async function gather(reader: Reader): Promise<Buffer[]> {
  const values: Buffer[] = [];
  for (let size = 0; size < PARCEL_BYTES;) {
    const records = await reader.next();
    if (records.length === 0) break;
    for (const { value } of records) {
      values.push(value);
      size += value.length;
    }
  }
  return values;
}

export class AuditThread {
  /** Resolves once the entries topic has ended and the database is complete and closed. */
  readonly finished: Promise<void>;
  private readonly worker: Worker;
  private readonly exited: Promise<void>;
  private inFlightBytes = 0;
  private readonly conditions = new Conditions();

  /** Make it before anything is appended to the log, which has one partition. */
  constructor(log: Log, files: RunFiles) {
    this.worker = new Worker(new URL('./audit.worker.js', import.meta.url), { workerData: files });
    this.worker.on('message', (bytes: number) => {
      this.inFlightBytes -= bytes;
      this.conditions.recheck();
    });
    this.exited = new Promise<void>((resolve, reject) => {
      this.worker.on('error', reject);
      this.worker.on('exit', (code) => (code === 0 ? resolve() : reject(new Error('the audit stopped early'))));
    });
    this.finished = Promise.all([this.exited, this.forward(log.read('entries', 0, 0))]).then(() => undefined);
  }

  /** Asks the thread to leave. Terminating it inside a call to SQLite would abort the process. */
  async stop(): Promise<void> {
    this.worker.postMessage('stop');
    await this.exited.catch(() => undefined);
  }

  private async forward(reader: Reader): Promise<void> {
    const hasRoom = (): boolean => this.inFlightBytes <= IN_FLIGHT_BYTES;
    for (let values = await gather(reader); values.length > 0; values = await gather(reader)) {
      const lengths = values.map(({ length }) => length);
      const bytes = Buffer.allocUnsafeSlow(lengths.reduce((sum, length) => sum + length));
      this.inFlightBytes += values.reduce((at, value) => at + value.copy(bytes, at), 0);
      const parcel: Parcel = { lengths, bytes: bytes.buffer };
      this.worker.postMessage(parcel, [parcel.bytes]);
      while (!hasRoom()) await this.conditions.until(hasRoom);
    }
    this.worker.postMessage('end');
  }
}
