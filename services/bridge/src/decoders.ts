/** Finds the way to read each record of a topic, by the topic's format and the schema that the record names. */
import type { UserRecord } from '@paceline/kafka/user-topics';
import { messageOf, quote } from '@paceline/messages';
import type { Source } from './config.ts';
import { avroDecoder } from './formats/avro.ts';
import type { Decode } from './formats/format.ts';
import { decodeJson, jsonSchemaDecoder } from './formats/json.ts';
import { protobufDecoder } from './formats/protobuf.ts';
import { type Frame, frameOf } from './framing.ts';
import { MissingSchemaError, type SchemaRegistry } from './schema-registry.ts';

/** By a registry's name for each. */
const SCHEMA_TYPES = new Map([
  ['AVRO', { format: 'avro', decoderOf: avroDecoder }],
  ['JSON', { format: 'json-schema', decoderOf: jsonSchemaDecoder }],
  ['PROTOBUF', { format: 'protobuf', decoderOf: protobufDecoder }],
]);

export type DecodeRecord = (record: UserRecord) => unknown;

function decodePlain(record: UserRecord): unknown {
  const { body = record.value } = frameOf(record, 'value') ?? {};
  // A frame that is in a header leaves the value as it is.
  if (body.length === record.value.length) return decodeJson(body);
  throw new Error("it has a registry's framing; set format to avro, json-schema or protobuf");
}

export class Decoders {
  /** By topic and schema, since ids repeat from one context to another. */
  private readonly known = new Map<string, Decode>();

  constructor(private readonly registry: SchemaRegistry | null) {}

  /** Fetches the schemas that some records need. Rejects only if the registry cannot be used. */
  async prepare(source: Source, records: readonly UserRecord[]): Promise<DecodeRecord> {
    if (source.format === 'json') return decodePlain;
    const decoders = new Map<Frame['schemaId'], Decode | string>();
    for (const record of records) {
      const id = frameOf(record, 'value')?.schemaId;
      if (id !== undefined && !decoders.has(id)) decoders.set(id, await this.decoderOf(source, id));
    }
    return (record) => {
      const frame = frameOf(record, 'value');
      if (!frame) throw new Error("it does not begin with a registry's framing");
      const decode = decoders.get(frame.schemaId)!;
      if (typeof decode === 'string') throw new Error(decode);
      return decode(frame.body);
    };
  }

  /** The decoder, or why there is none. */
  private async decoderOf({ topic, format }: Source, id: Frame['schemaId']): Promise<Decode | string> {
    const key = `${topic} ${id}`;
    if (this.known.has(key)) return this.known.get(key)!;
    const schema = await this.registry!.schemaOf(id, `${topic}-value`).catch((error: unknown) => {
      if (error instanceof MissingSchemaError) return error.message;
      throw error;
    });
    if (typeof schema === 'string') return schema;
    const type = SCHEMA_TYPES.get(schema.type);
    if (type?.format !== format)
      return `schema ${id} is for format: ${type?.format ?? quote(schema.type)}, not ${format}`;
    try {
      this.known.set(key, type.decoderOf(schema));
      return this.known.get(key)!;
    } catch (error) {
      return `schema ${id} cannot be used: ${messageOf(error)}`;
    }
  }
}
