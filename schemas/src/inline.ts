/** Puts a schema together from the .avsc files. A version has files only for what it changed. */

export interface Field {
  name: string;
  type: Schema;
  doc?: string;
  default?: unknown;
}
export type RecordSchema = { type: 'record'; name: string; namespace?: string; doc: string; fields: Field[] };
export type Named = RecordSchema | { type: 'enum'; name: string; symbols: string[] } | { type: 'fixed'; name: string };
export type Schema =
  | string
  | Schema[]
  | Named
  | { type: 'array'; items: Schema }
  | { type: 'map'; values: Schema }
  | { type: 'null'; lifted: unknown };

/** The files of version 1, then of version 2, and so on. */
export type Files = readonly (readonly RecordSchema[])[];

/** A union of several records, and perhaps null. */
export function isTagged(union: readonly unknown[]): boolean {
  return union[0] !== 'string' && (union[0] !== 'null' || union.length > 2);
}

/** A copy of a schema with `change` applied to each type directly inside it. */
export function mapInner(schema: Schema, change: (inner: Schema) => Schema): Schema {
  if (typeof schema === 'string') return schema;
  if (Array.isArray(schema)) return schema.map(change);
  if (schema.type === 'array') return { ...schema, items: change(schema.items) };
  if (schema.type === 'map') return { ...schema, values: change(schema.values) };
  if (schema.type !== 'record') return schema;
  return { ...schema, fields: schema.fields.map((field) => ({ ...field, type: change(field.type) })) };
}

/** Every record of a version by name, those declared inside another included. */
export function recordsOf(files: Files, version: number): Map<string, RecordSchema> {
  const records = new Map<string, RecordSchema>();
  function note(schema: Schema): Schema {
    if (typeof schema === 'object' && 'fields' in schema) records.set(schema.name, schema);
    return mapInner(schema, note);
  }
  files.slice(0, version).flat().forEach(note);
  return records;
}

/** A record with all that it mentions declared inside it. `v1.NAME` mentions a record as version 1 had it. */
export function inline(files: Files, name: string, version: number, namespace = 'paceline'): RecordSchema {
  const records = recordsOf(files, version);
  const declared = new Set<string>();
  function expand(schema: Schema): Schema {
    const older = typeof schema === 'string' && /^v(\d+)\.(\w+)$/.exec(schema);
    if (older) return inline(files, older[2]!, Number(older[1]), `paceline.v${older[1]}`);
    const mentioned = typeof schema === 'string' ? schema : 'fields' in schema && schema.name;
    const record = mentioned && records.get(mentioned);
    if (!record) return mapInner(schema, expand);
    if (declared.has(record.name)) return record.name;
    declared.add(record.name);
    return mapInner({ ...record, namespace }, expand);
  }
  return expand(name) as RecordSchema;
}
