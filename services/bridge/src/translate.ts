/** From a user's records to commands. A record that gives none gives its cause instead. */
import { isUtf8 } from 'node:buffer';
import { commandOf } from '@paceline/client';
import { withExactNumbers } from '@paceline/importers/documents';
import type { UserRecord } from '@paceline/kafka/user-topics';
import { messageOf } from '@paceline/messages';
import type { Command } from '@paceline/schemas';
import type { JsonObject } from '@paceline/schemas/json';
import type { Type } from 'avsc';
import type { Source } from './config.ts';
import { FRAME_BYTES, schemaIdOf } from './framing.ts';
import type { SchemaRegistry } from './schema-registry.ts';

const ISO_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:?\d\d)$/;
/** 1973 and 5138. Seconds and microseconds fall outside, and are refused rather than misread. */
const [FIRST_MS, LAST_MS] = [1e11, 1e14];

export interface Cause {
  code: string;
  detail: string;
}

type Decode = (bytes: Buffer) => unknown;

function decodeJson(bytes: Buffer): unknown {
  if (schemaIdOf(bytes) !== null) throw new Error("it has a registry's framing; for Avro, set format: avro");
  if (!isUtf8(bytes)) throw new Error('it is not UTF-8 text');
  const text = bytes.toString();
  return withExactNumbers(text, JSON.parse(text));
}

async function avroDecoder(registry: SchemaRegistry, records: readonly UserRecord[]): Promise<Decode> {
  const types = new Map<number | null, Type | string>([[null, "it does not begin with a registry's framing"]]);
  for (const { value } of records) {
    const id = schemaIdOf(value);
    if (!types.has(id)) types.set(id, await registry.typeOf(id!));
  }
  return (bytes) => {
    const type = types.get(schemaIdOf(bytes))!;
    if (typeof type === 'string') throw new Error(type);
    return type.fromBuffer(bytes.subarray(FRAME_BYTES));
  };
}

function timeOf(value: unknown): number | null {
  if (value === undefined) return null;
  const ms = typeof value === 'string' && ISO_TIME.test(value) ? Date.parse(value) : Number(value);
  if (ms >= FIRST_MS && ms < LAST_MS) return ms;
  throw new Error('time must be epoch milliseconds, or have an offset as 2026-03-08T09:30:00Z does');
}

function translateOne({ type, template }: Source, decode: Decode, { key, value }: UserRecord): Command | Cause {
  let code = 'unreadable';
  try {
    if (value.length === 0) throw new Error('it is empty');
    const decoded = decode(value);
    code = 'unmapped';
    const { campaign, time, ...stated } = template(decoded, key) as JsonObject;
    return commandOf(type, campaign, { ...stated, time: timeOf(time) });
  } catch (error) {
    return { code, detail: messageOf(error) };
  }
}

/** Rejects only if the registry cannot be used. */
export async function translate(
  source: Source,
  registry: SchemaRegistry | null,
  records: readonly UserRecord[],
): Promise<(Command | Cause)[]> {
  const decode = source.format === 'avro' ? await avroDecoder(registry!, records) : decodeJson;
  return records.map((record) => translateOne(source, decode, record));
}
