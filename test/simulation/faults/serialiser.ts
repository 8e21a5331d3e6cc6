/**
 * Wraps V8's serialiser for the length of a run. V8 writes a whole number in more or fewer bytes according to what the
 * process ran before, so a snapshot's count of chunks would differ between a seed run alone and the same seed in a
 * series. Each snapshot is therefore padded to a size that follows from its content alone.
 */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { DefaultDeserializer, DefaultSerializer, Deserializer, Serializer } from 'node:v8';
import { isSavedPage } from '@paceline/buffers';

/** More than any value's tag, length and place in its parent take, with a number's eight bytes. */
const BYTES_A_VALUE = 12;

function mostBytes(value: unknown): number {
  if (typeof value === 'string') return BYTES_A_VALUE + 2 * value.length;
  if (typeof value !== 'object' || value === null || isSavedPage(value)) return BYTES_A_VALUE;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return BYTES_A_VALUE + value.byteLength;
  let bytes = BYTES_A_VALUE;
  if (Symbol.iterator in value) for (const item of value) bytes += mostBytes(item);
  else for (const key in value) bytes += 2 + key.length + mostBytes(value[key]);
  return bytes;
}

const hashOf = (pieces: Uint8Array[]) => createHash('sha1').update(Buffer.concat(pieces)).digest('hex');

/** Also refuses to read what it did not write, or with other pages. Gives the function that undoes it. */
export function wrapSerialiser(): () => void {
  const written = new Set<string>();
  const [writer, reader] = [DefaultSerializer.prototype, DefaultDeserializer.prototype];
  writer.writeValue = function (value) {
    this.padded = Buffer.alloc(mostBytes(value));
    return Serializer.prototype.writeValue.call(this, value);
  };
  writer.releaseBuffer = function () {
    const [bytes, { padded, pages }] = [Serializer.prototype.releaseBuffer.call(this), this];
    assert.equal(bytes.copy(padded), bytes.length, "the simulator's bound on a snapshot's size is too low");
    written.add(hashOf([padded, ...pages]));
    return padded;
  };
  reader.readHeader = function () {
    const { rest, pages } = this.from;
    assert.ok(written.has(hashOf([rest, ...pages])), 'a service restored a snapshot that nobody wrote');
    return Deserializer.prototype.readHeader.call(this);
  };
  return () => void (delete writer.writeValue, delete writer.releaseBuffer, delete reader.readHeader);
}
