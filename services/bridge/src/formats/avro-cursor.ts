/** Reads the primitives of Avro's binary encoding, and trusts no length that the bytes declare. */
import { floatValue } from './values.ts';

/** Nulls and empty records take no bytes, so a value may have this many more items than bytes. */
const SPARE_ITEMS = 1000;

export class AvroCursor {
  private at = 0;
  private itemsLeft: number;

  constructor(private readonly source: Buffer) {
    this.itemsLeft = source.length + SPARE_ITEMS;
  }

  get isDone(): boolean {
    return this.at === this.source.length;
  }

  long(): bigint {
    let zigzag = 0n;
    for (let shift = 0n; shift < 70n; shift += 7n) {
      const byte = this.source[this.skip(1)]!;
      zigzag |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return (zigzag >> 1n) ^ -(zigzag & 1n);
    }
    throw new Error('a long has over ten bytes');
  }

  int(): number {
    return Number(this.long());
  }

  boolean(): boolean {
    return this.source[this.skip(1)] !== 0;
  }

  float(): number {
    return floatValue(this.source.readFloatLE(this.skip(4)));
  }

  double(): number {
    return this.source.readDoubleLE(this.skip(8));
  }

  bytes(size = this.int()): Buffer {
    return this.source.subarray(this.skip(size), this.at);
  }

  string(): string {
    return this.bytes().toString();
  }

  /** The items of an array or a map. */
  blocks<Item>(readItem: () => Item): Item[] {
    const items: Item[] = [];
    for (let count = this.int(); count !== 0; count = this.int()) {
      if (count < 0) this.long(); // the block's size
      this.itemsLeft -= Math.abs(count);
      if (this.itemsLeft < 0) throw new Error('an array or map has more items than bytes');
      for (let left = Math.abs(count); left > 0; left--) items.push(readItem());
    }
    return items;
  }

  /** Gives where the skipped bytes begin. */
  private skip(size: number): number {
    if (size < 0 || this.at + size > this.source.length) throw new Error('it is truncated');
    return (this.at += size) - size;
  }
}
