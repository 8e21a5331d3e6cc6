/**
 * Builds an avsc type for each version of a schema. Its reads are safe on any bytes, and give today's TypeScript type
 * whichever version wrote them.
 */
import avro from 'avsc';
import { boundedArray, boundedMap, contextValue, nullable, tagged, type Wire } from './containers.ts';
import { FILES, LATEST_VERSION, type Version } from './generated.ts';
import { inline, isTagged, mapInner, type RecordSchema, recordsOf, type Schema } from './inline.ts';

export type WireType<Value> = avro.Type & Wire<Value>;

type Options = Partial<avro.ForSchemaOptions>;
type Kind = 'LongType' | 'NullType' | 'ArrayType' | 'MapType' | 'UnwrappedUnionType' | 'WrappedUnionType';
interface Parts {
  itemsType: Wire<unknown>;
  valuesType: Wire<unknown>;
  types: WireType<unknown>[];
}

/** One of avsc's types with its reader and writer replaced. avsc freezes its own, so these go on a child. */
function adapt(kind: Kind, schema: avro.Schema, options: Options, methods: (parts: Parts) => Wire<unknown>): avro.Type {
  const Base = avro.types[kind] as unknown as new (schema: avro.Schema, options: Options) => avro.Type & Parts;
  const base = new Base(schema, options);
  return Object.assign(Object.create(base) as avro.Type, methods(base));
}

/** avsc's own check for a whole number is a floating-point remainder, which costs more than the rest of a write. */
const exactLong: Wire<number> = {
  _read: (tap) => exact(tap.readLong()),
  _write: (tap, value) => tap.writeLong(exact(value)),
};

function exact(value: number): number {
  if (Math.abs(value) <= 2 ** 52 && Math.trunc(value) === value) return value;
  throw new Error(`${value} is no long that can be kept exactly`);
}

/** A field that an older version lacks. It takes no bytes, and reads as its default. */
function absent(value: unknown): Wire<unknown> {
  const _read = typeof value === 'object' && value ? (): unknown => structuredClone(value) : (): unknown => value;
  return { _read, _write: () => undefined };
}

function typeHook(schema: avro.Schema, options: Options): avro.Type | undefined {
  if (Array.isArray(schema)) {
    if (schema[0] === 'string')
      return adapt('UnwrappedUnionType', schema, options, ({ types }) => contextValue(types[2]));
    return isTagged(schema)
      ? adapt('WrappedUnionType', schema, options, ({ types }) => tagged(types))
      : adapt('UnwrappedUnionType', schema, options, ({ types }) => nullable(types[1]!));
  }
  if (schema === 'long') return adapt('LongType', schema, options, () => exactLong);
  if (typeof schema === 'string') return undefined;
  if ('lifted' in schema) return adapt('NullType', schema, options, () => absent(schema.lifted));
  const kind = (schema as { type?: string }).type;
  if (kind === 'array') return adapt('ArrayType', schema, options, ({ itemsType }) => boundedArray(itemsType));
  return kind === 'map' ? adapt('MapType', schema, options, ({ valuesType }) => boundedMap(valuesType)) : undefined;
}

/** The schema as that version has it, in a form that any Avro library reads. */
export function schemaOf(name: string, version: Version): RecordSchema {
  return inline(FILES, name, version);
}

const today = recordsOf(FILES, LATEST_VERSION);

/** Gives each record the fields that it has gained since, as Avro's schema resolution does. */
function lifted(schema: Schema, leftOut?: string): Schema {
  const copy = mapInner(schema, (inner) => lifted(inner, leftOut));
  if (typeof copy !== 'object' || !('fields' in copy)) return copy;
  const gained = today.get(copy.name)!.fields.filter(({ name }) => !copy.fields.some((field) => field.name === name));
  const fields = [
    ...copy.fields.filter(({ name }) => `${copy.name}.${name}` !== leftOut),
    ...gained.map((field) => ({ name: field.name, type: { type: 'null', lifted: field.default } as const })),
  ];
  return { ...copy, fields };
}

/**
 * Gives the reader and writer of each version of a record. A write leaves out the fields that its version lacks, and
 * any that `leftOut` names as RECORD.FIELD.
 */
export function wireTypes<Value>(name: string, leftOut?: string): (version: Version) => WireType<Value> {
  const built: WireType<Value>[] = [];
  const build = (version: Version): avro.Type =>
    avro.Type.forSchema(lifted(schemaOf(name, version), leftOut) as avro.Schema, { typeHook, wrapUnions: false });
  return (version) => (built[version] ??= build(version) as WireType<Value>);
}

/** The symbols of a field that is an enum, in today's order. */
export function symbolsOf<Symbol extends string>(record: string, field: string): readonly Symbol[] {
  const { type } = today.get(record)!.fields.find(({ name }) => name === field)!;
  return (type as { symbols: string[] }).symbols as Symbol[];
}
