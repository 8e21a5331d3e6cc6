/** One value as one record, in any version of its schema. */
import type { Version } from './generated.ts';
import { type Contract, HEADER_BYTES, Headers } from './headers.ts';
import { Tap, writeGrowing } from './tap.ts';
import { type WireType, wireTypes } from './types.ts';

const SLAB_BYTES = 1 << 16;

export interface Codec<Value> {
  readonly headers: Headers;
  /** Reads and writes a value with no header. */
  typeOf(version: Version): WireType<Value>;
  /** By default in the oldest version that holds the value, which the most readers know. */
  encode(value: Value, version?: Version): Buffer;
  /** Throws on bytes that are not exactly one value. Safe on any input. */
  decode(bytes: Buffer): Value;
}

export function singleObjectCodec<Value>(name: Contract, oldestFor: (value: Value) => Version = () => 1): Codec<Value> {
  const typeOf = wireTypes<Value>(name);
  const headers = new Headers(name);
  // Records are cut from a shared slab, since a buffer each costs more than the encoding does.
  const slab = new Tap(Buffer.allocUnsafeSlow(SLAB_BYTES));
  return {
    headers,
    typeOf,
    encode(value, version = oldestFor(value)) {
      const header = headers.of(version);
      const type = typeOf(version);
      if (slab.buf.length > SLAB_BYTES || !slab.isValid())
        [slab.buf, slab.pos] = [Buffer.allocUnsafeSlow(SLAB_BYTES), 0];
      const start = writeGrowing(slab, (tap) => {
        for (let i = 0; i < HEADER_BYTES; i++) tap.buf[tap.pos++] = header[i]!;
        type._write(tap, value);
      });
      return slab.buf.subarray(start, slab.pos);
    },
    decode(bytes) {
      const tap = new Tap(bytes, HEADER_BYTES);
      const value = typeOf(headers.versionOf(bytes))._read(tap);
      headers.expectEnd(tap);
      return value;
    },
  };
}
