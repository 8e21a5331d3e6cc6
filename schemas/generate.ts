/** Writes src/generated.ts: today's TypeScript types, and each version's files and fingerprints as data. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import avro from 'avsc';
import { inline, isTagged, type Named, type RecordSchema, recordsOf, type Schema } from './src/inline.ts';

/** The schemas that a record on a topic can have. */
const CONTRACTS = ['Command', 'Decision', 'ProposalFrame', 'PostingFrame', 'PriceUpdateFrame', 'SnapshotChunk'];
const PRIMITIVES: Record<string, string> = { int: 'number', long: 'number', double: 'number', bytes: 'Buffer' };
const CRC_64_AVRO = 0xc15d213aa4d7a795n;

const here = (path: string): URL => new URL(path, import.meta.url);
const versions = readdirSync(here('stored')).map((_, index) => index + 1);
const declarations = new Map<string, string>();

/** Version 1's public files stay where its package had them, since users' programs load them by that path. */
function filesOf(version: number): RecordSchema[] {
  const ring = version === versions.length ? ['ring'] : [];
  return [version === 1 ? 'public' : `public/v${version}`, `stored/v${version}`, ...ring]
    .filter((folder) => existsSync(here(folder)))
    .flatMap((folder) => readdirSync(here(folder)).map((file) => `${folder}/${file}`))
    .filter((path) => path.endsWith('.avsc'))
    .sort()
    .map((path) => JSON.parse(readFileSync(here(path), 'utf8')) as RecordSchema);
}

function declare(schema: Named): string {
  if (schema.type === 'record') {
    const fields = schema.fields.map((field) => `  /** ${field.doc} */\n  ${field.name}: ${typeOf(field.type)};\n`);
    declarations.set(schema.name, `/** ${schema.doc} */\nexport interface ${schema.name} {\n${fields.join('')}}`);
  } else if (schema.type === 'enum') {
    const symbols = schema.symbols.map((symbol) => `'${symbol}'`);
    declarations.set(schema.name, `export type ${schema.name} = ${symbols.join(' | ')};`);
  }
  return schema.name;
}

function typeOf(schema: Schema): string {
  if (typeof schema === 'string') return PRIMITIVES[schema] ?? schema;
  if (Array.isArray(schema)) {
    const branches = schema.map(typeOf);
    if (!isTagged(schema)) return branches.join(' | ');
    // The codec tells the records of a union apart by a `type` property.
    return branches.map((name) => (name === 'null' ? name : `({ type: '${name}' } & ${name})`)).join(' | ');
  }
  if (schema.type === 'array') return `Array<${typeOf(schema.items)}>`;
  if (schema.type === 'map') return `Record<string, ${typeOf(schema.values)}>`;
  if (schema.type === 'record') return schema.name;
  return 'name' in schema ? declare(schema) : schema.type;
}

/** The marker of Avro's single-object encoding, and the CRC-64 of the schema's canonical form. */
function headerOf(schema: RecordSchema): string {
  let crc = CRC_64_AVRO;
  for (const byte of Buffer.from(JSON.stringify(avro.Type.forSchema(schema as avro.Schema).schema()))) {
    crc ^= BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (CRC_64_AVRO & -(crc & 1n));
  }
  const header = Buffer.from([0xc3, 0x01, 0, 0, 0, 0, 0, 0, 0, 0]);
  header.writeBigUInt64LE(crc, 2);
  return header.toString('hex');
}

const files = versions.map(filesOf);
const headers = CONTRACTS.map((name) => [
  name,
  versions.map((version) => (recordsOf(files, version).has(name) ? headerOf(inline(files, name, version)) : null)),
]);
// Frames are read a field at a time, so they need no types.
for (const record of recordsOf(files, versions.length).values())
  if (!/(Frame|Envelope)$/.test(record.name)) declare(record);
writeFileSync(
  here('src/generated.ts'),
  `// Generated from the .avsc files by generate.ts.
import type { Files } from './inline.ts';

${[...declarations.values()].join('\n\n')}

export const VERSIONS = [${versions.join(', ')}] as const;
export const LATEST_VERSION = ${versions.length};
export type Version = (typeof VERSIONS)[number];

/** How each contract's records begin, from version 1 on. Null for a version that lacks it. */
export const HEADERS = ${JSON.stringify(Object.fromEntries(headers))};

export const FILES: Files = JSON.parse(${JSON.stringify(JSON.stringify(files))});
`,
);
