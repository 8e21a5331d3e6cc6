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
  const total = ranges.reduce((sum, { end }) => sum + end, 0);
  let read = 0;
  for (const [partition, { end }] of ranges.entries()) {
    const reader = log.read(topic, partition, 0, end);
    try {
      for (let left = counts ? (counts[partition] ?? 0) : Infinity; left > 0;) {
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
