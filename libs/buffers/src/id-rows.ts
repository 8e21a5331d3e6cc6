/**
 * Paged rows that are also found by the hash of an id, which takes their first three ints. Rows with the same bucket
 * are chained from the newest back. A chain ends at the first row that was dropped, so dropping one costs nothing.
 */
import { type Columns, PagedRows, type SavedRows } from './paged-rows.ts';

export type IdHash = readonly [number, number, number];

export const HASH_INTS = 3;

export function hashAt(rows: PagedRows, index: number): IdHash {
  return [rows.int(index, 0), rows.int(index, 1), rows.int(index, 2)];
}

export function setHash(rows: PagedRows, index: number, hash: IdHash): void {
  for (let column = 0; column < HASH_INTS; column++) rows.setInt(index, column, hash[column]!);
}

const NO_BUCKETS = new Float64Array(0);
const NO_LINKS = new Uint32Array(0);

export class IdRows extends PagedRows {
  /** The newest index in each bucket, and by index how far back the one before it is, or 0. */
  private buckets = NO_BUCKETS;
  private links = NO_LINKS;

  /** `salt` is odd, and keeps anybody from choosing ids that share a bucket. No result depends on it. */
  constructor(
    columns: Columns,
    private readonly salt: number,
    saved?: SavedRows,
  ) {
    super(columns, saved);
    this.reindex();
  }

  /** The newest row with this hash, or 0. */
  find([a, b, c]: IdHash): number {
    if (this.size === 0) return 0;
    for (let index = this.buckets[this.bucketOf(a)]!; index >= this.first;) {
      if (this.int(index, 0) === a && this.int(index, 1) === b && this.int(index, 2) === c) return index;
      index -= this.links[index & (this.links.length - 1)]! || index;
    }
    return 0;
  }

  addId(hash: IdHash): number {
    const index = this.add();
    setHash(this, index, hash);
    if (this.size > this.links.length) this.reindex();
    else this.link(index);
    return index;
  }

  override drop(): void {
    super.drop();
    if (this.links.length > 32 * (this.size + 1)) this.reindex();
  }

  private bucketOf(word: number): number {
    return Math.imul(word, this.salt) >>> (Math.clz32(this.buckets.length) + 1);
  }

  private link(index: number): void {
    const bucket = this.bucketOf(this.int(index, 0));
    const before = this.buckets[bucket]!;
    this.links[index & (this.links.length - 1)] = before >= this.first ? index - before : 0;
    this.buckets[bucket] = index;
  }

  private reindex(): void {
    const length = this.size === 0 ? 0 : 1 << (32 - Math.clz32(this.size | 2));
    [this.buckets, this.links] =
      length > 0 ? [new Float64Array(length), new Uint32Array(length)] : [NO_BUCKETS, NO_LINKS];
    for (let index = this.first; index < this.end; index++) this.link(index);
  }
}
