/** Costs by id, oldest first. They tell a repeat from a new cost where there is no request to tell it by. */
import { HASH_INTS, type IdHash, IdRows, type SavedRows } from '@paceline/buffers';
import { SALT } from '../memory.ts';

/** NaN until the campaign has a time. */
const [TIME, COST] = [0, 1];
const IS_UNMATCHED = HASH_INTS;

export class Bills {
  private readonly rows: IdRows;

  constructor(
    private resources: number,
    saved?: SavedRows,
  ) {
    this.rows = new IdRows({ floats: COST + resources, ints: HASH_INTS + 1, texts: 0 }, SALT, saved);
  }

  get size(): number {
    return this.rows.size;
  }

  costOf(hash: IdHash): number[] | undefined {
    const { rows } = this;
    const index = rows.find(hash);
    if (index === 0 || rows.float(index, TIME) === -Infinity) return undefined;
    return Array.from({ length: this.resources }, (_, resource) => rows.float(index, COST + resource));
  }

  /**
   * Whether a request is for a call that has been paid for. Its outcome overtook it, after the time `aged`, or it is
   * from that time or before, and so is being sent again.
   */
  covers(hash: IdHash, time: number | null, aged: number): boolean {
    if (time !== null && time <= aged) return this.costOf(hash) !== undefined;
    const { rows } = this;
    const index = rows.find(hash);
    return index > 0 && rows.int(index, IS_UNMATCHED) === 1 && !(rows.float(index, TIME) <= aged);
  }

  add(hash: IdHash, cost: readonly number[], time: number | null, isUnmatched = false): void {
    const index = this.rows.addId(hash);
    this.rows.setInt(index, IS_UNMATCHED, Number(isUnmatched));
    this.rows.setFloat(index, TIME, time ?? NaN);
    cost.forEach((units, resource) => this.rows.setFloat(index, COST + resource, units));
  }

  /** Its id now belongs to a new request. */
  cancel(hash: IdHash): void {
    const index = this.rows.find(hash);
    if (index > 0) this.rows.setFloat(index, TIME, -Infinity);
  }

  stamp(time: number): void {
    const { rows } = this;
    for (let index = rows.first; index < rows.end; index++)
      if (Number.isNaN(rows.float(index, TIME))) rows.setFloat(index, TIME, time);
  }

  /** Keeps at most `most`, and none from the time `aged` or before. Gives the latest time of those that it drops. */
  forget(aged: number, most: number): number {
    const { rows } = this;
    let latest = -Infinity;
    for (; rows.size > most || (rows.size > 0 && rows.float(rows.first, TIME) <= aged); rows.drop())
      if (rows.float(rows.first, TIME) > latest) latest = rows.float(rows.first, TIME);
    return latest;
  }

  widen(more: number): void {
    this.rows.insertFloats(COST + this.resources, more);
    this.resources += more;
  }

  save(): SavedRows {
    return this.rows.save();
  }
}
