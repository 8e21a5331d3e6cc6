/** Holds whose ids the primal has forgotten. An open one can always be settled, and a charged one corrected for a while. */
import { type IdHash, IdRows, type SavedRows } from '@paceline/buffers';
import { LIMITS } from '@paceline/campaign';
import { SALT } from '../memory.ts';
import { columnsOf, holdAt, readRound, type Round, roundColumn, timeAt, writeRound } from './round.ts';

/** The table is packed once it has this many rows, and twice as many as after the last time. */
const LEAST_PACKED = 1_024;

export interface SavedLingering {
  rows: SavedRows;
  packAt: number;
}

export class Lingering {
  /** In order of round. A row stays for a while after its hold has ended. */
  rows: IdRows;
  private packAt: number;

  constructor(
    public resources: number,
    saved?: SavedLingering,
  ) {
    this.rows = new IdRows(columnsOf(resources, true), SALT, saved?.rows);
    this.packAt = saved?.packAt ?? LEAST_PACKED;
  }

  /** The round of the hold that has this id, or 0. */
  roundOf(hash: IdHash, now: number | null): number {
    const index = this.rows.find(hash);
    return index > 0 && this.isKept(index, now) ? this.rows.float(index, roundColumn(this.resources)) : 0;
  }

  add(round: Round): void {
    const index = this.rows.addId(round.hash);
    writeRound(this.rows, index, round, this.resources);
    this.rows.setFloat(index, roundColumn(this.resources), round.round);
  }

  /** Lets go of the holds that have ended, and of the oldest charges past the limit. Gives each such charge to `lose`. */
  tidy(now: number | null, lose: (round: Round) => void): void {
    const { rows } = this;
    for (; rows.size > 0 && holdAt(rows, rows.first) !== 'open'; rows.drop()) {
      if (holdAt(rows, rows.first) !== 'charged') continue;
      if (this.isKept(rows.first, now) && rows.size <= LIMITS.rememberCount) break;
      lose(this.read(rows, rows.first));
    }
    if (rows.size < this.packAt) return;
    this.rows = new IdRows(columnsOf(this.resources, true), SALT);
    for (let index = rows.first; index < rows.end; index++)
      if (holdAt(rows, index) === 'open' || holdAt(rows, index) === 'charged') this.add(this.read(rows, index));
    this.packAt = Math.max(LEAST_PACKED, 2 * this.rows.size);
  }

  save(): SavedLingering {
    return { rows: this.rows.save(), packAt: this.packAt };
  }

  private isKept(index: number, now: number | null): boolean {
    const [hold, time] = [holdAt(this.rows, index), timeAt(this.rows, index)];
    return hold === 'open' || (hold === 'charged' && (now === null || time === null || now - time < LIMITS.chargedMs));
  }

  private read(rows: IdRows, index: number): Round {
    return readRound(rows, index, rows.float(index, roundColumn(this.resources)), this.resources);
  }
}
