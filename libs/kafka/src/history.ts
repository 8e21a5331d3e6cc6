/** Reads what Kafka holds, with no need of running services. */
import type { ShowProgress } from '@paceline/messages';
import type { History, Topic } from '@paceline/runtime';
import type { KafkaLog } from './kafka-log.ts';

/** Every record of a topic up to its present end, one partition after another, or the first `counts` of each. */
export async function* historyOf(
  log: KafkaLog,
  topic: Topic,
  progress: ShowProgress,
  counts?: readonly number[],
): History {
  const ranges = await Promise.all(Array.from({ length: log.partitions }, (_, each) => log.range(topic, each)));
  const wanted = (partition: number): number => (counts ? (counts[partition] ?? 0) : Infinity);
  const total = ranges.reduce((sum, { end }, partition) => sum + Math.min(end, wanted(partition)), 0);
  let read = 0;
  for (const [partition, { end }] of ranges.entries()) {
    if (wanted(partition) === 0) continue;
    const reader = log.read(topic, partition, 0, end);
    try {
      for (let left = wanted(partition); left > 0;) {
        const records = (await reader.next()).filter(({ offset }) => offset < end).slice(0, left);
        if (records.length === 0) break;
        left -= records.length;
        progress((read += records.length) / total, `reading ${topic}`);
        yield { partition, records };
      }
    } finally {
      reader.close();
    }
  }
}

/** Names a deployment by its prefix and the time of its first `layout` record, since two clusters may use one prefix. */
export async function deploymentOf(log: KafkaLog, topicPrefix: string): Promise<string> {
  // The port does not list `layout`, since no step reads it, but every role may.
  const reader = log.read('layout' as Topic, 0, 0);
  const [first] = await reader.next().finally(() => reader.close());
  return `the topics "${topicPrefix}" made at ${new Date(first!.timestamp!).toISOString()}`;
}
