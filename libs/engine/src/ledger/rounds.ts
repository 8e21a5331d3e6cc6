/** The rounds that the ledger remembers, and their holds in the order in which they time out. */
import { PagedRows, type SavedRows } from '@paceline/buffers';
import type { Forgetting } from '../memory.ts';
import { Lingering, type SavedLingering } from './lingering.ts';
import {
  columnsOf,
  hasMoneyAt,
  holdAt,
  isGrantAt,
  readRound,
  type Round,
  roundColumn,
  setTime,
  timeAt,
  widenRounds,
  writeNews,
  writeRound,
  writeValues,
} from './round.ts';

export interface SavedRounds {
  recent: SavedRows;
  older: SavedRows;
  lingering: SavedLingering;
  openHolds: number;
  forgottenThrough: number;
}

/** A round that it gives out is a copy: hand it to `update` after changing it. */
export class Rounds {
  openHolds: number;
  forgottenThrough: number;
  /** Each table has later rounds than the one before. The last two have the rounds whose ids the primal knows. */
  readonly lingering: Lingering;
  private readonly older: PagedRows;
  private readonly recent: PagedRows;
  /** No round before this one has an open hold. */
  private holdCursor = 0;

  constructor(
    private resources: number,
    saved?: SavedRounds,
  ) {
    this.recent = new PagedRows(columnsOf(resources, false), saved?.recent);
    this.older = new PagedRows(columnsOf(resources, true), saved?.older);
    this.lingering = new Lingering(resources, saved?.lingering);
    this.openHolds = saved?.openHolds ?? 0;
    this.forgottenThrough = saved?.forgottenThrough ?? 0;
  }

  /** One that has forgotten so many rounds, all but these holds. */
  static after(resources: number, forgottenThrough: number, holds: readonly Round[]): Rounds {
    const first = forgottenThrough + 1;
    const recent = { first, end: first, base: first, pages: [] };
    const rounds = new Rounds(resources, { ...new Rounds(resources).save(), recent, forgottenThrough });
    for (const hold of holds) rounds.lingering.add(hold);
    rounds.openHolds = holds.length;
    return rounds;
  }

  get count(): number {
    return this.recent.end - 1;
  }

  /** From the next round on, void ones are remembered too. */
  get voidsThrough(): number {
    return this.recent.first - 1;
  }

  get knowsIds(): boolean {
    return this.recent.size + this.older.size > 0;
  }

  /** The first that may still get news. It is past `count` if none may. */
  get firstRound(): number {
    const rows = this.tables.find(({ size }) => size > 0);
    return rows ? this.roundAt(rows, rows.first) : this.count + 1;
  }

  at(round: number): Round | undefined {
    const rows = this.tableOf(round);
    const index = this.search(rows, round);
    return index < rows.end && this.roundAt(rows, index) === round ? this.read(rows, index) : undefined;
  }

  /** Of one that is past `voidsThrough`. */
  timeOf(round: number): number | null {
    return timeAt(this.recent, round);
  }

  add(round: Round): void {
    if (round.round !== this.count + 1) throw new Error(`round ${round.round} was proposed after round ${this.count}`);
    writeRound(this.recent, this.recent.add(), round, this.resources);
    if (round.hold === 'open') this.openHolds++;
  }

  /** Keeps a round's changes, with its hold and what was taken as given. */
  update(round: Round, hold: Round['hold'], taken = round.taken): void {
    if (round.hold === 'open' && hold !== 'open') this.openHolds--;
    const [rows, takesAnother] = [this.tableOf(round.round), taken !== round.taken];
    const index = this.search(rows, round.round);
    [round.hold, round.taken] = [hold, taken];
    writeNews(rows, index, round, this.resources);
    if (takesAnother) writeValues(rows, index, round);
  }

  /** When the oldest open hold was granted, or Infinity. */
  oldestHoldTime(): number {
    if (this.openHolds === 0) return Infinity;
    for (const rows of this.holdCursor >= this.recent.first ? [this.recent] : this.tables) {
      for (let index = this.search(rows, this.holdCursor); index < rows.end; index++) {
        if (holdAt(rows, index) !== 'open') continue;
        this.holdCursor = this.roundAt(rows, index);
        return timeAt(rows, index) ?? Infinity;
      }
    }
    throw new Error('the ledger is broken: it has lost a hold');
  }

  /** The open holds in a range of rounds, oldest first. They may be updated meanwhile. */
  *holdsBetween(from: number, through: number): Generator<Round> {
    for (const rows of this.openHolds > 0 ? this.tables : []) {
      let index = this.search(rows, Math.max(from, this.holdCursor));
      for (; index < rows.end && this.roundAt(rows, index) <= through; index++)
        if (holdAt(rows, index) === 'open') yield this.read(rows, index);
    }
  }

  /** The open holds that were granted by a time. */
  *holdsUpTo(time: number): Generator<Round> {
    if (this.oldestHoldTime() > time) return;
    for (const hold of this.holdsBetween(0, Infinity)) {
      if (hold.time! > time) return;
      yield hold;
    }
  }

  /** An open or a charged hold lingers. Any other round that had a cost goes to `lose`. */
  forget({ forgetThrough, voidsThrough }: Forgetting, lose: (round: Round) => void): void {
    const { recent, older } = this;
    const drop = (rows: PagedRows): void => {
      const round = hasMoneyAt(rows, rows.first) ? this.read(rows, rows.first) : undefined;
      if (round?.isPaid) lose(round);
      else if (round) this.lingering.add(round);
      rows.drop();
    };
    while (older.size > 0 && this.roundAt(older, older.first) <= forgetThrough) drop(older);
    for (let round = recent.first; round <= Math.max(forgetThrough, voidsThrough); round++) {
      if (round <= forgetThrough || !isGrantAt(recent, round)) drop(recent);
      else {
        const index = older.add();
        writeRound(older, index, this.read(recent, round), this.resources);
        older.setFloat(index, roundColumn(this.resources), round);
        recent.drop();
      }
    }
    this.forgottenThrough = Math.max(this.forgottenThrough, forgetThrough);
  }

  /** Gives the campaign's first time to the rounds from before it. */
  stamp(time: number): void {
    for (const rows of this.tables) for (let index = rows.first; index < rows.end; index++) setTime(rows, index, time);
  }

  widen(more: number): void {
    for (const rows of this.tables) widenRounds(rows, this.resources, more);
    this.lingering.resources = this.resources += more;
  }

  save(): SavedRounds {
    const { recent, older, lingering, openHolds, forgottenThrough } = this;
    return { recent: recent.save(), older: older.save(), lingering: lingering.save(), openHolds, forgottenThrough };
  }

  private get tables(): PagedRows[] {
    return [this.lingering.rows, this.older, this.recent];
  }

  private tableOf(round: number): PagedRows {
    if (round >= this.recent.first) return this.recent;
    return round > this.forgottenThrough ? this.older : this.lingering.rows;
  }

  /** The first row that is not before a round. */
  private search(rows: PagedRows, round: number): number {
    return rows === this.recent ? Math.max(round, rows.first) : rows.search(roundColumn(this.resources), round);
  }

  private roundAt(rows: PagedRows, index: number): number {
    return rows === this.recent ? index : rows.float(index, roundColumn(this.resources));
  }

  private read(rows: PagedRows, index: number): Round {
    return readRound(rows, index, this.roundAt(rows, index), this.resources);
  }
}
