/** The audit service on a thread of its own, reading the entries that audit-thread.ts posts to it. It stores them too. */
import { on } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import { auditService } from '@paceline/audit';
import { EntriesFileWriter, type LogRecord, type Reader } from '@paceline/runtime';
import type { AuditMessage } from './audit-thread.ts';
import type { RunFiles } from './run-folder.ts';

const port = parentPort!;
const messages = on(port, 'message');
const files = workerData as RunFiles;
const entries = new EntriesFileWriter(files['entries.avro']);
let offset = 0;

const reader: Reader = {
  async next(): Promise<LogRecord[]> {
    const [parcel] = (await messages.next()).value as [AuditMessage];
    if (parcel === 'end') entries.close();
    if (typeof parcel === 'string') return [];
    port.postMessage(parcel.bytes.byteLength);
    let end = 0;
    const records = parcel.lengths.map((length) => ({
      partition: 0,
      offset: offset++,
      timestamp: null,
      value: Buffer.from(parcel.bytes, (end += length) - length, length),
    }));
    entries.write(records);
    return records;
  },
  close: () => undefined,
};

const running = auditService({ partitions: 1, read: () => reader }, { db: files['audit.db'] }).subscribe();
running.add(() => port.close());
port.on('message', (message: AuditMessage) => message === 'stop' && running.unsubscribe());
