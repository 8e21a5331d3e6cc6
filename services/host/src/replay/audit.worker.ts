/** The audit service on a thread of its own, reading a copy of the entries topic that audit-thread.ts feeds. */
import { parentPort, workerData } from 'node:worker_threads';
import { auditService } from '@paceline/audit';
import { EmbeddedLog, type Reader, type Topic } from '@paceline/runtime';
import type { AuditJob, AuditMessage } from './audit-thread.ts';

const { db, partitions } = workerData as AuditJob;
const port = parentPort!;

function receive(parcel: AuditMessage): void {
  if (parcel === 'end') return log.end('entries');
  if (parcel === 'stop') return running.unsubscribe();
  let end = 0;
  const records = parcel.lengths.map((length) => ({
    key: null,
    value: Buffer.from(parcel.bytes, (end += length) - length, length),
  }));
  void log.append('entries', parcel.partition, records).then(() => port.postMessage(end));
}

/** Takes no parcel until every partition has its reader, since the log keeps only what a reader has yet to see. */
class MirrorLog extends EmbeddedLog {
  private readers = 0;

  override read(topic: Topic, partition: number, from: number): Reader {
    if (++this.readers === partitions) port.on('message', receive);
    return super.read(topic, partition, from);
  }
}

const log = new MirrorLog({ partitions });
const running = auditService(log, { db }).subscribe();
running.add(() => port.close());
