/** Makes avsc read a user's schema into the plain values that JSON would hold, with every amount exact. */
import avro from 'avsc';

/** avsc's cursor and reader, which are not in its public API. It is pinned for their sake. */
interface Tap {
  buf: Buffer;
  pos: number;
  isValid(): boolean;
  readLong(): number;
  readString(): string;
}
type Type<Value = unknown> = avro.Type & { _read(tap: Tap): Value };
type Parts = Record<'itemsType' | 'valuesType', Type> & { types: Type[] };
type Options = Partial<avro.ForSchemaOptions>;
type Kind = `${'Int' | 'Long' | 'Float' | 'Bytes' | 'Fixed' | 'Array' | 'Map' | 'WrappedUnion'}Type`;

interface Declared {
  type: unknown;
  logicalType?: string;
  scale?: number;
  fields?: { default?: unknown }[];
}

const DAY_MS = 86_400_000;
const TIMESTAMP = /^(local-)?timestamp-(millis|micros|nanos)$/;
const TICKS_PER_MS: Record<string, bigint> = { millis: 1n, micros: 1000n, nanos: 1_000_000n };
/** Over 150 digits, which no amount has. Longer ones take quadratic time to print. */
const MOST_DECIMAL_BYTES = 64;

/** avsc's own is exact only within ±2^52. */
function readLong(tap: Tap): bigint {
  let zigzag = 0n;
  for (let shift = 0n; shift < 70n; shift += 7n) {
    const byte = tap.buf[tap.pos++] ?? 0;
    zigzag |= BigInt(byte & 0x7f) << shift;
    if (byte < 0x80) return (zigzag >> 1n) ^ -(zigzag & 1n);
  }
  throw new Error('a long has over ten bytes');
}

/** Left to itself, avsc allocates whatever length the bytes declare, and a huge one aborts the process. */
function readBlocks<Item>(tap: Tap, readItem: () => Item): Item[] {
  const items: Item[] = [];
  for (let count = tap.readLong(); count !== 0; count = tap.readLong()) {
    if (count < 0) tap.readLong(); // the block's size
    for (let left = Math.abs(count); left !== 0; left--) {
      const before = tap.pos;
      items.push(readItem());
      if (!(tap.pos > before && tap.isValid())) throw new Error('an array or map has more items than bytes');
    }
  }
  return items;
}

function readBranch(tap: Tap, branches: Type[]): unknown {
  const branch = branches[tap.readLong()];
  if (!branch) throw new Error('a union has no such branch');
  return branch._read(tap);
}

function decimalText(bytes: Buffer | undefined, scale: number): string {
  if (!bytes?.length || bytes.length > MOST_DECIMAL_BYTES) throw new Error('a decimal is empty or too long');
  const units = BigInt.asIntN(8 * bytes.length, BigInt(`0x${bytes.toString('hex')}`));
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  return `${units < 0n ? '-' : ''}${scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
}

/** The float nearest 0.1 reads as 0.1, and not as 0.10000000149011612. */
function shortest(float: number): number {
  const tries = [6, 7, 8, 9].map((digits) => Number(float.toPrecision(digits)));
  return tries.find((each) => Math.fround(each) === float) ?? float;
}

/** Null past the years that a Date holds, since such a value may be in a field that nobody maps. */
function isoText(ms: number, end?: number): string | null {
  return (new Date(ms).toJSON() as string | null)?.slice(0, end) ?? null;
}

function longValue(long: bigint, logicalType = ''): unknown {
  const [, isLocal, unit] = TIMESTAMP.exec(logicalType) ?? [];
  if (unit) return isoText(Number(long / TICKS_PER_MS[unit]!), isLocal ? -'Z'.length : undefined);
  return Number.isSafeInteger(Number(long)) ? Number(long) : String(long);
}

function typeHook(schema: avro.Schema, options: Options): avro.Type | undefined {
  /** avsc freezes its own types, so the reader goes on a child. */
  function reading<Value>(kind: Kind, read: (tap: Tap, base: Type<Value> & Parts) => unknown): avro.Type {
    const Base = avro.types[kind] as unknown as new (schema: avro.Schema, options: Options) => Type<Value> & Parts;
    const base = new Base(schema, options);
    const type = Object.assign(Object.create(base) as avro.Type, { _read: (tap: Tap) => read(tap, base) });
    if (kind === 'FixedType') options.registry![base.name!] = type;
    return type;
  }
  if (Array.isArray(schema)) return reading('WrappedUnionType', (tap, { types }) => readBranch(tap, types));
  const { type, logicalType, scale = 0, fields } = schema as Declared;
  // Reading needs no default, and avsc refuses some that registries take.
  for (const field of fields ?? []) delete field.default;
  if (type === 'long') return reading('LongType', (tap) => longValue(readLong(tap), logicalType));
  if (type === 'float') return reading<number>('FloatType', (tap, base) => shortest(base._read(tap)));
  if (type === 'int' && logicalType === 'date') {
    return reading('IntType', (tap) => isoText(tap.readLong() * DAY_MS, -'T00:00:00.000Z'.length));
  }
  if ((type === 'bytes' || type === 'fixed') && logicalType === 'decimal') {
    const kind = type === 'bytes' ? 'BytesType' : 'FixedType';
    return reading<Buffer | undefined>(kind, (tap, base) => decimalText(base._read(tap), scale));
  }
  if (type === 'array') return reading('ArrayType', (tap, base) => readBlocks(tap, () => base.itemsType._read(tap)));
  if (type !== 'map') return undefined;
  return reading('MapType', (tap, { valuesType }) =>
    Object.fromEntries(readBlocks(tap, () => [tap.readString(), valuesType._read(tap)])),
  );
}

export const PLAIN_VALUES: Options = { typeHook, omitRecordMethods: true };
