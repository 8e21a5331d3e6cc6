/** Confluent's framing: a schema's id or GUID, which comes before the value or in a header. */
import type { UserRecord } from '@paceline/kafka/user-topics';
import { uuidText } from './formats/values.ts';

export const SCHEMA_HEADERS = { key: '__key_schema_id', value: '__value_schema_id' };

/** The first byte says which follows. */
const [BY_ID, BY_GUID] = [0, 1];
const [ID_END, GUID_END] = [5, 17];

export interface Frame {
  /** A number, or a GUID. */
  schemaId: number | string;
  body: Buffer;
}

/** Null if that part of the record is not framed. */
export function frameOf(record: UserRecord, part: 'key' | 'value'): Frame | null {
  const header = record.headers?.get(SCHEMA_HEADERS[part]);
  const own = record[part] ?? Buffer.alloc(0);
  const bytes = header ? Buffer.concat([header, own]) : own;
  if (bytes[0] === BY_ID && bytes.length >= ID_END && bytes[1]! < 0x80) {
    return { schemaId: bytes.readInt32BE(1), body: bytes.subarray(ID_END) };
  }
  if (bytes[0] !== BY_GUID || bytes.length < GUID_END) return null;
  return { schemaId: uuidText(bytes.subarray(1, GUID_END)), body: bytes.subarray(GUID_END) };
}

export function framed(schemaId: number, value: Buffer): Buffer {
  const frame = Buffer.alloc(ID_END);
  frame.writeInt32BE(schemaId, 1);
  return Buffer.concat([frame, value]);
}
