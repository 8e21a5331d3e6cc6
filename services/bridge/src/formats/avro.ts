/**
 * Reads Avro with its writer's schema. avsc cannot serve here: it turns names into code, and so refuses legal ones, its
 * longs are inexact, and an array that declares a huge length aborts the process.
 */
import { quote } from '@paceline/messages';
import { AvroCursor } from './avro-cursor.ts';
import type { Decode, Schema } from './format.ts';
import { decimalText, integerValue, isoText, uuidText } from './values.ts';

type Read = (cursor: AvroCursor) => unknown;
type Declaration = string | Declaration[] | Declared;

/** Which of these are present depends on `type`. The registry has checked that. */
interface Declared {
  type: Declaration;
  name: string;
  namespace?: string | null;
  fields: { name: string; type: Declaration }[];
  symbols: string[];
  items: Declaration;
  values: Declaration;
  size?: number;
  logicalType?: string;
  scale?: number;
}

/** Where a declaration stands: the types named so far, and the namespace around it. */
interface Scope {
  named: Map<string, Read>;
  namespace: string;
}

const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'];
const DAY_MS = 86_400_000;
const TIMESTAMP = /^(local-)?timestamp-(millis|micros|nanos)$/;
const TICKS_PER_MS: Record<string, bigint> = { millis: 1n, micros: 1000n, nanos: 1_000_000n };
const UUID_BYTES = 16;
/** Debezium's record for a column whose scale is not declared. */
const VARIABLE_SCALE = 'io.debezium.data.VariableScaleDecimal';

/** A name with no namespace gets a leading dot. */
function fullName(name: string, namespace: string): string {
  return name.includes('.') ? name : `${namespace}.${name}`;
}

function chosen<Choice>(choices: readonly Choice[], cursor: AvroCursor, missing: string): Choice {
  const choice = choices[cursor.int()];
  if (choice === undefined) throw new Error(missing);
  return choice;
}

function longReader({ logicalType = '' }: Declared): Read {
  const [, isLocal, unit] = TIMESTAMP.exec(logicalType) ?? [];
  if (!unit) return (cursor) => integerValue(cursor.long());
  return (cursor) => isoText(Number(cursor.long() / TICKS_PER_MS[unit]!), isLocal ? -'Z'.length : undefined);
}

function bytesReader({ type, size: stated, logicalType, scale = 0 }: Declared): Read {
  const size = type === 'fixed' ? Number(stated) : undefined;
  if (logicalType === 'decimal') return (cursor) => decimalText(cursor.bytes(size), Number(scale));
  if (logicalType === 'uuid' && size === UUID_BYTES) return (cursor) => uuidText(cursor.bytes(size));
  if (logicalType !== 'big-decimal') return (cursor) => cursor.bytes(size);
  return (cursor) => {
    const inner = new AvroCursor(cursor.bytes(size));
    return decimalText(inner.bytes(), inner.int());
  };
}

function recordReader({ fields }: Declared, name: string, named: Scope['named']): Read {
  const read: Read = (cursor) => {
    const record = Object.fromEntries(readers.map(([field, readField]) => [field, readField(cursor)]));
    return name === VARIABLE_SCALE ? decimalText(record.value as Buffer, record.scale as number) : record;
  };
  // Named before its fields are, since they may refer to it.
  named.set(name, read);
  const scope = { named, namespace: name.slice(0, name.lastIndexOf('.')) };
  const readers = fields.map((field) => [field.name, readerOf(field.type, scope)] as const);
  return read;
}

function define(declared: Declared, { named, namespace }: Scope): Read {
  const name = fullName(declared.name, declared.namespace ?? namespace);
  if (declared.type === 'fixed') named.set(name, bytesReader(declared));
  else if (declared.type !== 'enum') return recordReader(declared, name, named);
  else named.set(name, (cursor) => chosen(declared.symbols, cursor, 'an enum has no such symbol'));
  return named.get(name)!;
}

function lookUp(name: string, { named, namespace }: Scope): Read {
  const read = named.get(fullName(name, namespace)) ?? named.get(fullName(name, ''));
  if (!read) throw new Error(`it does not define the type ${quote(name)}`);
  return read;
}

function readerOf(declaration: Declaration, scope: Scope): Read {
  if (Array.isArray(declaration)) {
    const branches = declaration.map((branch) => readerOf(branch, scope));
    return (cursor) => chosen(branches, cursor, 'a union has no such branch')(cursor);
  }
  if (typeof declaration === 'string') {
    return PRIMITIVES.includes(declaration)
      ? readerOf({ type: declaration } as Declared, scope)
      : lookUp(declaration, scope);
  }
  const { type, logicalType } = declaration;
  switch (type) {
    case 'null':
      return () => null;
    case 'boolean':
    case 'float':
    case 'double':
    case 'string':
      return (cursor) => cursor[type]();
    case 'int':
      if (logicalType === 'date') return (cursor) => isoText(cursor.int() * DAY_MS, -'T00:00:00.000Z'.length);
      return (cursor) => cursor.int();
    case 'long':
      return longReader(declaration);
    case 'bytes':
      return bytesReader(declaration);
    case 'array': {
      const readItem = readerOf(declaration.items, scope);
      return (cursor) => cursor.blocks(() => readItem(cursor));
    }
    case 'map': {
      const readValue = readerOf(declaration.values, scope);
      return (cursor) => Object.fromEntries(cursor.blocks(() => [cursor.string(), readValue(cursor)] as const));
    }
    case 'record':
    case 'error':
    case 'enum':
    case 'fixed':
      return define(declaration, scope);
    default:
      return readerOf(type, scope);
  }
}

export function avroDecoder({ text, references }: Schema): Decode {
  const scope: Scope = { named: new Map(), namespace: '' };
  const read = [...references.values(), text].map((each) => readerOf(JSON.parse(each) as Declaration, scope)).at(-1)!;
  return (bytes) => {
    const cursor = new AvroCursor(bytes);
    const value = read(cursor);
    if (!cursor.isDone) throw new Error('it has bytes after its value');
    return value;
  };
}
