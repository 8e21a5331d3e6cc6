/** A record that took no effect: its own key and value, with the cause and its place in headers. */
import { encodeHeaders, type Outgoing, type UserRecord } from '@paceline/kafka/user-topics';
import { MAX_RECORD_BYTES } from '@paceline/runtime';
import type { Cause } from './translate.ts';

const DETAIL_LENGTH = 1000;

export function deadLetter(topic: string, partition: number, record: UserRecord, { code, detail }: Cause): Outgoing {
  const { key = null, value, offset } = record;
  // A letter that the broker refused would hold up its partition forever.
  const fits = (key?.length ?? 0) + value.length <= MAX_RECORD_BYTES;
  const headers = encodeHeaders({
    'paceline.code': code,
    'paceline.detail': detail.slice(0, DETAIL_LENGTH),
    'paceline.topic': topic,
    'paceline.partition': String(partition),
    'paceline.offset': String(offset),
    ...(!fits && { 'paceline.omitted': 'true' }),
  });
  return fits ? { key, value, headers } : { key: null, value: Buffer.alloc(0), headers };
}
