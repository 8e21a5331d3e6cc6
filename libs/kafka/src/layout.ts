/** The `layout` topic: a record from when the topics were made, and one more for each upgrade. */
import type { LogRecord } from '@paceline/runtime';
import type { Cluster } from './cluster.ts';
import { failOn } from './faults.ts';
import { fetchCall } from './fetch-call.ts';
import { Producer } from './producer.ts';
import { batchBody, readRecords, splitBatches } from './record-batch.ts';
import { prefixed } from './topics.ts';

export interface Layout {
  /** The count that campaigns were spread over. */
  partitions: number;
  /** Every partition of `commands` has an upgrade to this version. No step reads it, since steps go by that command. */
  version: number;
}

export async function writeLayout(cluster: Cluster, { partitions, version }: Layout): Promise<void> {
  const value = Buffer.from(JSON.stringify({ partitions, version }));
  await new Producer(cluster, () => false).append({ topic: prefixed(cluster, 'layout'), partition: 0 }, [
    { key: null, value },
  ]);
}

function numberIn(record: LogRecord | undefined, key: keyof Layout): number | undefined {
  return Number(new RegExp(`"${key}":(\\d+)`).exec(record?.value.toString() ?? '')?.[1]) || undefined;
}

/** Null if nothing is pinned. */
export async function readLayout(cluster: Cluster): Promise<Layout | null> {
  const place = { topic: prefixed(cluster, 'layout'), partition: 0 };
  const { start, end } = await cluster.range(place);
  if (start === end) return null;
  const batches = await cluster.persist(async () => {
    const request = fetchCall([{ ...place, offset: start }], 0);
    const { partitions } = await cluster.send(cluster.leader(place), 'control', request);
    failOn(partitions[0]?.errorCode ?? -1, `read ${place.topic}`);
    return splitBatches(partitions[0]!.bytes);
  });
  const records: LogRecord[] = [];
  for (const batch of batches) readRecords(batch, await batchBody(batch), start, records);
  const partitions = numberIn(records[0], 'partitions');
  return partitions
    ? { partitions, version: Math.max(...records.map((each) => numberIn(each, 'version') ?? 1)) }
    : null;
}
