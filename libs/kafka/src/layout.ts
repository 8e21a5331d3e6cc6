/** The `layout` topic: a record from when the topics were made, and one more for each upgrade or renewal. */
import type { LogRecord } from '@paceline/runtime';
import type { Cluster, Place } from './cluster.ts';
import { failOn, KafkaFault } from './faults.ts';
import { fetchCall } from './fetch-call.ts';
import { Producer } from './producer.ts';
import { batchBody, readRecords, splitBatches } from './record-batch.ts';
import { prefixed } from './topics.ts';

export interface Layout {
  /** The count that campaigns were spread over. */
  partitions: number;
  /** The format that every partition has been converted to. */
  version: number;
  /** When the first record was written, which tells this deployment from another with the same prefix. */
  madeAt: number;
}

export async function writeLayout(cluster: Cluster, { partitions, version, madeAt }: Layout): Promise<void> {
  const value = Buffer.from(JSON.stringify({ partitions, version, madeAt }));
  await new Producer(cluster, () => false).append({ topic: prefixed(cluster, 'layout'), partition: 0 }, [
    { key: null, value },
  ]);
}

function numberIn(record: LogRecord | undefined, key: keyof Layout): number | undefined {
  return Number(new RegExp(`"${key}":(\\d+)`).exec(record?.value.toString() ?? '')?.[1]) || undefined;
}

/** One fetch reads one segment, and an upgrade that comes a week after the last record begins another. */
async function readAll(cluster: Cluster, place: Place): Promise<LogRecord[]> {
  const { end } = await cluster.range(place);
  const records: LogRecord[] = [];
  for (let offset = 0; offset < end;) {
    const batches = await cluster.persist(async () => {
      // Retention may move the start at any moment.
      offset = Math.max(offset, (await cluster.range(place)).start);
      if (offset >= end) return [];
      const { partitions } = await cluster.send(cluster.leader(place), 'control', fetchCall([{ ...place, offset }], 0));
      failOn(partitions[0]?.errorCode ?? -1, `read ${place.topic}`);
      const found = splitBatches(partitions[0]!.bytes);
      if (found.length === 0) throw new KafkaFault(`${place.topic} gave nothing at offset ${offset}`, true);
      return found;
    });
    for (const batch of batches) readRecords(batch, await batchBody(batch), offset, records);
    offset = (batches.at(-1)?.lastOffset ?? end) + 1;
  }
  return records;
}

/** Null if nothing is pinned. */
export async function readLayout(cluster: Cluster): Promise<Layout | null> {
  const records = await readAll(cluster, { topic: prefixed(cluster, 'layout'), partition: 0 });
  const partitions = numberIn(records[0], 'partitions');
  if (!partitions) return null;
  const version = records.reduce((most, each) => Math.max(most, numberIn(each, 'version') ?? 1), 1);
  return { partitions, version, madeAt: numberIn(records[0], 'madeAt') ?? records[0]!.timestamp! };
}
