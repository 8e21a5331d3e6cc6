/** A record that is set aside: its own key and value, with the cause and its place in headers. */
import { encodeHeaders, type Place, type UserRecord, type UserTopics } from '@paceline/kafka/user-topics';
import { MAX_RECORD_BYTES } from '@paceline/runtime';
import { SCHEMA_HEADERS } from './framing.ts';
import type { Cause } from './translate.ts';

const DETAIL_LENGTH = { whole: 1000, omitted: 100 };

/** Resolves once the letter is durable. A record that the topic has no room for is left out of its letter. */
export async function writeDeadLetter(
  topics: UserTopics,
  deadLetters: string,
  { topic, partition }: Place,
  record: UserRecord,
  { code, detail }: Cause,
): Promise<void> {
  const place = {
    'paceline.topic': topic,
    'paceline.partition': `${partition}`,
    'paceline.offset': `${record.offset}`,
  };
  // A compacted topic refuses a record with no key.
  const placeKey = Object.values(place).join(':');
  const write = (key: string | Buffer, value: Buffer, headers: object): Promise<boolean> =>
    topics.write(deadLetters, `${topic} ${partition}`, {
      key,
      value,
      headers: encodeHeaders({ 'paceline.code': code, ...place, ...headers }),
    });

  const { key = placeKey, value, headers = [] } = record;
  // Without these, a record that is copied back could not be read.
  const schemas = [...headers].filter(([name, id]) => id && Object.values(SCHEMA_HEADERS).includes(name));
  const whole = { 'paceline.detail': detail.slice(0, DETAIL_LENGTH.whole), ...Object.fromEntries(schemas) };
  if (key.length + value.length <= MAX_RECORD_BYTES && (await write(key, value, whole))) return;

  const omitted = { 'paceline.detail': detail.slice(0, DETAIL_LENGTH.omitted), 'paceline.omitted': 'true' };
  if (await write(placeKey, Buffer.alloc(0), omitted)) return;
  throw new Error(
    `${deadLetters} has no room even for an empty dead letter: set its max.message.bytes to 2000 or more`,
  );
}
