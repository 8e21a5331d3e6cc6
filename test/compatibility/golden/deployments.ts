/**
 * The topics and the audit that each release left on a real broker, and what it did next. Both rings were killed past
 * their snapshots. The topics of 0.2.0 were trimmed to a checkpoint, and its three services stand at different commands.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Log, LogRecord } from '@paceline/runtime';
import { decisionCodec } from '@paceline/schemas';

export const PARTITIONS = 2;

export interface Stored {
  /** By topic, and then by partition. */
  topics: Record<string, LogRecord[][]>;
  audit: Buffer;
  /** By partition: further commands, and the decisions that the release went on to make. */
  sequel: Record<'beforeUpgrade' | 'afterUpgrade' | 'decisions', Buffer[][]>;
}

export function readStored(version: number): Stored {
  const read = (name: string) => gunzipSync(readFileSync(join(import.meta.dirname, `v${version}-deployment`, name)));
  const parse = (name: string) =>
    JSON.parse(`${read(name)}`, (_, each) => (each?.base64 === undefined ? each : Buffer.from(each.base64, 'base64')));
  return { topics: parse('topics.json.gz'), audit: read('audit.db.gz'), sequel: parse('sequel.json.gz') };
}

/** Puts each record at its own offset, in topics that are empty. */
export async function load(log: Log, { layout: _, ...topics }: Stored['topics']): Promise<void> {
  for (const [topic, partitions] of Object.entries(topics)) {
    for (const [partition, records] of partitions.entries()) {
      if (records.length === 0) continue;
      const [first] = records;
      const all = [...Array(first.offset).fill(first), ...records];
      await log.append(
        topic,
        partition,
        all.map(({ value, timestamp }) => ({ key: null, value, timestamp })),
      );
      await log.trim(topic, partition, first.offset);
    }
  }
}

/** Takes commands by partition, and gives the offset after each partition's last. */
export async function send(log: Log, values: readonly Buffer[][]): Promise<number[]> {
  const append = (some, partition) =>
    log.append(
      'commands',
      partition,
      some.map((value) => ({ key: null, value })),
    );
  return (await Promise.all(values.map(append))).map((offsets) => offsets.at(-1) + 1);
}

/** Each decision of a campaign for a command before an offset, once, however often it was written. */
export function decisionsBefore(values: readonly Buffer[], end: number) {
  return [...new Set(values.map((value) => value.toString('hex')))]
    .map((hex) => ({ ...decisionCodec.decode(Buffer.from(hex, 'hex')), hex }))
    .filter(({ offset, campaign }) => offset < end && campaign !== '')
    .sort((a, b) => a.offset - b.offset);
}
