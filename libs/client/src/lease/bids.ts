/**
 * A holder's latest bids, by id. They are rows of numbers in a ring, under an index of a fixed size, so nothing ever
 * grows, is copied or is traced by the garbage collector. A bid that is forgotten stays held until it times out.
 */
import { hashId } from '@paceline/hashing';
import type { Placement } from './holds.ts';

const ROWS = 2 ** 20;
/** A bucket is one line of a processor's cache: so many pairs of a hash and a row's serial number. A full one drops its oldest. */
const WAYS = 8;
const BUCKETS = ROWS / 4;
const PAGE = 4096;

/** `VALUE` is what its request said that a win was worth, and `REWARD` what an outcome has said since. */
export const [UNITS, VALUE, REWARD, AT, HOLD, ROUND] = [0, 1, 2, 3, 4, 5];
const [CHECK, FLAGS, WIDTH] = [6, 7, 8];
export const [IS_FIRST_PRICE, IS_LOST, IS_WON] = [1, 2, 4];

export class Bids {
  /** The system gives these their memory only as it is written to. */
  private readonly index = new Int32Array(BUCKETS * WAYS * 2);
  private readonly rows = new Float64Array(ROWS * WIDTH);
  private readonly placements: Placement[][] = [];
  /** That of the latest row. It wraps round, and an empty place in the index has 0. */
  private serial = ROWS;
  /** Of the id that was last looked for. */
  private bucket = 0;
  private tag = 0;
  private check = 0;

  /** The row of a campaign's bid, or −1. */
  find(campaign: number, id: string): number {
    const hash = hashId(id);
    const b = hash[1];
    const { index } = this;
    const bucket = (this.bucket = ((hash[0] + campaign) & (BUCKETS - 1)) * WAYS * 2);
    this.tag = b;
    this.check = campaign * 2 ** 32 + (hash[2] >>> 0);
    for (let at = bucket; at < bucket + WAYS * 2; at += 2) {
      if (index[at] !== b) continue;
      const row = index[at + 1]! & (ROWS - 1);
      if (this.rows[row * WIDTH + CHECK] === this.check) return row;
    }
    return -1;
  }

  /** Adds a row for the id that `find` has just failed to find. The caller sets its columns. */
  add(placement: Placement, flags: number): number {
    const { index, bucket } = this;
    const serial = (this.serial = (this.serial + 1) | 0);
    let oldest = bucket;
    let age = 0;
    for (let at = bucket; at < bucket + WAYS * 2; at += 2) {
      const own = (serial - index[at + 1]!) >>> 0;
      if (own <= age) continue;
      oldest = at;
      age = own;
    }
    index[oldest] = this.tag;
    index[oldest + 1] = serial;
    const row = serial & (ROWS - 1);
    this.rows[row * WIDTH + CHECK] = this.check;
    this.rows[row * WIDTH + FLAGS] = flags;
    (this.placements[Math.floor(row / PAGE)] ??= new Array<Placement>(PAGE))[row % PAGE] = placement;
    return row;
  }

  get(row: number, column: number): number {
    return this.rows[row * WIDTH + column]!;
  }

  set(row: number, column: number, value: number): void {
    this.rows[row * WIDTH + column] = value;
  }

  has(row: number, flags: number): boolean {
    return (this.get(row, FLAGS) & flags) !== 0;
  }

  mark(row: number, flag: number): void {
    this.set(row, FLAGS, this.get(row, FLAGS) | flag);
  }

  placementOf(row: number): Placement {
    return this.placements[Math.floor(row / PAGE)]![row % PAGE]!;
  }
}
