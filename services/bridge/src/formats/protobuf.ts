/** Reads Protobuf as Confluent frames it: the path to a message in the schema's file, and then that message. */
import protobuf, { type Field, type NamespaceBase, type Reader, type Root, type Type } from 'protobufjs';
import type { Decode, Schema } from './format.ts';
import { KNOWN_FILES, messageValue } from './protobuf-known.ts';
import { floatValue, integerValue } from './values.ts';

type Fields = Record<string, unknown>;

const KEEP_NAMES = { keepCase: true };
const KNOWN_PACKAGE = /^\.?(google\.(protobuf|type)|confluent)\./;

function messagesIn(parent: NamespaceBase): Type[] {
  return parent.nestedArray.filter((each) => each instanceof protobuf.Type);
}

function addImports(root: Root, names: string[] = [], references: Schema['references'], added: Set<unknown>): void {
  for (const name of names) {
    const file = references.get(name) ?? KNOWN_FILES.get(name) ?? protobuf.common.get(name);
    if (!file || added.has(file)) continue;
    added.add(file);
    if (typeof file !== 'string') root.addJSON(file.nested!);
    else addImports(root, protobuf.parse(file, root, KEEP_NAMES).imports, references, added);
  }
}

/** A field of a known type that we lack the file of is passed over, so that the rest of its message can be read. */
function dropUnreadable(parent: NamespaceBase): void {
  for (const field of parent instanceof protobuf.Type ? parent.fieldsArray : []) {
    if (!KNOWN_PACKAGE.test(field.type) || parent.root.lookup(field.type)) continue;
    field.partOf?.remove(field);
    parent.remove(field);
  }
  for (const child of parent.nestedArray) if (child instanceof protobuf.Namespace) dropUnreadable(child);
}

/** A count and that many indexes, each among the messages of the one before. No index at all stands for the first. */
function readPath(reader: Reader, topLevel: Type[]): Type {
  let type = topLevel[0];
  let choices = topLevel;
  for (let left = reader.sint32(); type && left > 0; left--) {
    type = choices[reader.sint32()];
    choices = type ? messagesIn(type) : [];
  }
  if (!type) throw new Error('it names a message that its schema lacks');
  return type;
}

function itemValue({ resolvedType, type }: Field, value: unknown): unknown {
  if (resolvedType instanceof protobuf.Type) return plain(resolvedType, value as Fields);
  if (resolvedType?.name === 'NullValue') return null;
  if (resolvedType) return resolvedType.valuesById[value as number] ?? value;
  if (type.endsWith('64')) return integerValue(BigInt(String(value)));
  if (type === 'bytes') return Buffer.from(value as Uint8Array);
  return type === 'float' ? floatValue(value as number) : value;
}

function fieldValue(field: Field, value: unknown): unknown {
  if (field.map) {
    return Object.fromEntries(Object.entries(value ?? {}).map(([key, item]) => [key, itemValue(field, item)]));
  }
  if (field.repeated) {
    const items = ((value ?? []) as unknown[]).map((item) => itemValue(field, item));
    // A registry may spell a map as the list of entries that it is on the wire.
    if (!field.resolvedType?.options?.map_entry) return items;
    return Object.fromEntries((items as Fields[]).map((entry) => [entry.key, entry.value]));
  }
  // Without `optional`, a writer leaves out a zero, so a cost of 0 is not a missing one.
  const stated: unknown = value ?? (field.hasPresence ? null : field.typeDefault);
  return stated === null ? null : itemValue(field, stated);
}

function plain(type: Type, message: Fields): unknown {
  const valueOf = (field: Field): unknown =>
    fieldValue(field, Object.hasOwn(message, field.name) ? message[field.name] : undefined);
  return messageValue(type, Object.fromEntries(type.fieldsArray.map((field) => [field.name, valueOf(field)])));
}

export function protobufDecoder({ text, references }: Schema): Decode {
  const { root, package: name, imports } = protobuf.parse(text, KEEP_NAMES);
  // Listed before the imports come, since they may add to the same package.
  const topLevel = messagesIn(name ? root.define(name) : root);
  addImports(root, imports, references, new Set());
  dropUnreadable(root);
  return (bytes) => {
    const reader = protobuf.Reader.create(bytes);
    const type = readPath(reader, topLevel);
    return plain(type, type.toObject(type.decode(reader)));
  };
}
