/** The audit service on a thread of its own, reading the entries that audit-thread.ts posts to it. */
import { on } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import { auditService } from '@paceline/audit';
import type { LogRecord, Reader } from '@paceline/runtime';
import type { AuditMessage } from './audit-thread.ts';

const port = parentPort!;
const messages = on(port, 'message');
let offset = 0;

const reader: Reader = {
  async next(): Promise<LogRecord[]> {
    const [parcel] = (await messages.next()).value as [AuditMessage];
    if (typeof parcel === 'string') return [];
    port.postMessage(parcel.bytes.byteLength);
    let end = 0;
    return parcel.lengths.map((length) => ({
      offset: offset++,
      timestamp: null,
      value: Buffer.from(parcel.bytes, (end += length) - length, length),
    }));
  },
  close: () => undefined,
};

const running = auditService({ partitions: 1, read: () => reader }, { db: workerData as string }).subscribe();
running.add(() => port.close());
port.on('message', (message: AuditMessage) => message === 'stop' && running.unsubscribe());
