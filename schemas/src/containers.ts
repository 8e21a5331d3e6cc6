/**
 * Readers and writers for arrays, maps and unions. avsc compiles a function for each record, but shares one among
 * all arrays, which the engine then cannot inline. These are compiled for each type in the same way, from our own
 * schemas only, and they are safe on any bytes.
 */
import type { Tap } from './tap.ts';

/** avsc's own entry points for one value, which let many events share a buffer. */
export interface Wire<Value> {
  _read(tap: Tap): Value;
  _write(tap: Tap, value: Value): void;
}

/** Left to itself, avsc allocates whatever length the bytes declare, and a huge one aborts the process. */
function readBlockLength(tap: Tap): number {
  const declared = tap.readLong();
  if (declared < 0) tap.readLong();
  const length = Math.abs(declared);
  if (length <= tap.buf.length - tap.pos) return length;
  throw new Error('an array or map runs past the end of the bytes');
}

/** Source that writes a long below 64, which is one byte. Most of an event's longs are, and a call would cost more. */
const writeSmall = (long: number): string => `tap.buf[tap.pos++] = ${long << 1};`;

let compiled = 0;

/** The inner types are in scope as t0, t1 and so on. The counter keeps the engine from sharing code between types. */
function compile(inner: readonly Wire<unknown>[], read: string, write: string): Wire<unknown> {
  const source = `return { _read(tap) { ${read} }, _write(tap, value) { ${write} } }; // ${compiled++}`;
  const make = new Function('readBlockLength', ...inner.map((_, index) => `t${index}`), source);
  return make(readBlockLength, ...inner) as Wire<unknown>;
}

export function boundedArray(items: Wire<unknown>): Wire<unknown> {
  return compile(
    [items],
    `let left = readBlockLength(tap);
     const array = new Array(left);
     for (let i = 0; left > 0; left = readBlockLength(tap)) while (left-- > 0) array[i++] = t0._read(tap);
     return array;`,
    `if (value.length === 1) ${writeSmall(1)}
     else if (value.length > 1) tap.writeLong(value.length);
     for (let i = 0; i < value.length; i++) t0._write(tap, value[i]);
     ${writeSmall(0)}`,
  );
}

export function boundedMap(values: Wire<unknown>): Wire<unknown> {
  return compile(
    [values],
    `const map = {};
     for (let left = readBlockLength(tap); left > 0; left = readBlockLength(tap)) {
       while (left-- > 0) {
         const key = tap.readString();
         if (key === '__proto__') throw new Error('a map has the key __proto__');
         map[key] = t0._read(tap);
       }
     }
     return map;`,
    `const keys = Object.keys(value);
     if (keys.length > 0) tap.writeLong(keys.length);
     for (let i = 0; i < keys.length; i++) {
       tap.writeString(keys[i]);
       t0._write(tap, value[keys[i]]);
     }
     ${writeSmall(0)}`,
  );
}

export function nullable(present: Wire<unknown>): Wire<unknown> {
  return compile(
    [present],
    `const index = tap.readLong();
     if (index === 0) return null;
     if (index === 1) return t0._read(tap);
     throw new Error('invalid union index: ' + index);`,
    `if (value === null) ${writeSmall(0)}
     else { ${writeSmall(1)} t0._write(tap, value); }`,
  );
}

/** A text, a number, or from version 3 a list. */
export function contextValue(list: Wire<unknown> | undefined): Wire<unknown> {
  return {
    _read(tap) {
      const index = tap.readLong();
      if (index === 0 || index === 1) return index === 0 ? tap.readString() : tap.readDouble();
      if (index === 2 && list) return list._read(tap);
      throw new Error(`invalid union index: ${index}`);
    },
    _write(tap, value) {
      tap.writeLong(typeof value === 'string' ? 0 : typeof value === 'number' ? 1 : 2);
      if (typeof value === 'string') tap.writeString(value);
      else if (typeof value === 'number') tap.writeDouble(value);
      else list!._write(tap, value);
    },
  };
}

/** A union of records, told apart in memory by a `type` property that the wire does not carry. Null may come first. */
export function tagged(branches: readonly (Wire<unknown> & { name: string | undefined })[]): Wire<unknown> {
  const cases = (ofNull: string, ofRecord: (index: number, name: string) => string): string =>
    branches.map(({ name }, index) => (name ? ofRecord(index, name.replace('paceline.', '')) : ofNull)).join('\n');
  const reads = cases(
    'if (index === 0) return null;',
    (i, name) => `if (index === ${i}) { const value = t${i}._read(tap); value.type = '${name}'; return value; }`,
  );
  const writes = cases(
    `if (value === null) { ${writeSmall(0)} return; }`,
    (i, name) => `if (value.type === '${name}') { ${writeSmall(i)} return t${i}._write(tap, value); }`,
  );
  return compile(
    branches,
    `const index = tap.readLong(); ${reads} throw new Error('invalid union index: ' + index);`,
    `${writes} throw new Error('invalid union branch: ' + value.type);`,
  );
}
