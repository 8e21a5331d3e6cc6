/** The rounds that the ledger remembers, and their holds in the order in which they time out. */
import { RoundTable, type SavedSparseTable, type SavedTable } from '@paceline/buffers';
import { Lingering } from './lingering.ts';
import { hasOpenHold, readRound, type Round, rowWidth, TEXTS, writeRound } from './round.ts';

export interface SavedRounds {
  table: SavedTable;
  lingering: SavedSparseTable;
  openHolds: number;
  taken?: Map<number, string>;
}

/** A round that it gives out is a copy: hand it to `update` after changing it. */
export class Rounds {
  openHolds: number;
  private readonly table: RoundTable;
  private readonly lingering: Lingering;
  private readonly taken: Map<number, string>;
  /** No round in the table before this one has an open hold. */
  private holdCursor = 0;

  constructor(resources: number, saved?: SavedRounds) {
    this.table = new RoundTable(rowWidth(resources), TEXTS, saved?.table);
    this.lingering = new Lingering(resources, saved?.lingering);
    this.openHolds = saved?.openHolds ?? 0;
    this.taken = saved?.taken ?? new Map();
  }

  get count(): number {
    return this.table.last;
  }

  get forgottenThrough(): number {
    return this.table.dropped;
  }

  /** The first round that may still get news. It is past `count` if none may. */
  get firstKnown(): number {
    return this.lingering.oldest?.round ?? this.table.dropped + 1;
  }

  get newest(): Round | undefined {
    return this.table.size > 0 ? readRound(this.table, this.count) : undefined;
  }

  /** Undefined once it is forgotten and its hold has ended. */
  at(round: number): Round | undefined {
    const found = round > this.table.dropped ? readRound(this.table, round) : this.lingering.at(round);
    if (found && this.taken.size > 0) found.taken = this.taken.get(round);
    return found;
  }

  /** By the round that the primal knows the id as, or else among the holds that outlived it. */
  find(round: number, id: string): Round | undefined {
    const number = round || this.lingering.roundOf(id);
    return number > 0 ? this.at(number) : undefined;
  }

  isOpen(round: number): boolean {
    return round > this.table.dropped ? hasOpenHold(this.table, round) : this.lingering.has(round);
  }

  add(round: Round): void {
    if (round.round !== this.count + 1) throw new Error(`round ${round.round} was proposed after round ${this.count}`);
    this.table.add();
    writeRound(this.table, round);
    if (round.hold === 'open') this.openHolds++;
  }

  /** Keeps a round's changes, with its hold as given. */
  update(round: Round, hold: Round['hold']): void {
    if (round.hold === 'open' && hold !== 'open') this.openHolds--;
    round.hold = hold;
    if (round.taken !== undefined) this.taken.set(round.round, round.taken);
    if (round.round > this.table.dropped) return writeRound(this.table, round);
    this.lingering.update(round);
    if (hold !== 'open') this.taken.delete(round.round);
  }

  oldestHold(): Round | undefined {
    if (this.openHolds === 0) return undefined;
    const lingering = this.lingering.oldest;
    if (lingering) return lingering;
    this.holdCursor = Math.max(this.holdCursor, this.table.dropped + 1);
    while (!hasOpenHold(this.table, this.holdCursor)) this.holdCursor++;
    return readRound(this.table, this.holdCursor);
  }

  /** The open holds in a range of rounds, oldest first. They may be updated meanwhile. */
  *holdsBetween(from: number, through: number): Generator<Round> {
    yield* this.lingering.between(from, through);
    const last = Math.min(through, this.count);
    for (let round = Math.max(from, this.holdCursor, this.table.dropped + 1); round <= last; round++)
      if (hasOpenHold(this.table, round)) yield readRound(this.table, round);
  }

  /** The open holds that were granted by a time. */
  *holdsUpTo(time: number): Generator<Round> {
    for (const hold of this.holdsBetween(0, Infinity)) {
      if (hold.time === null || hold.time > time) return;
      yield hold;
    }
  }

  /** Forgets the oldest round. An open hold lingers. */
  forget(): void {
    const oldest = this.table.dropped + 1;
    if (hasOpenHold(this.table, oldest)) this.lingering.add(readRound(this.table, oldest));
    else this.taken.delete(oldest);
    this.table.drop();
  }

  /** Gives the campaign's first time to the rounds from before it. */
  stamp(time: number): void {
    for (const round of this.lingering.between(0, Infinity)) this.lingering.update({ ...round, time });
    for (let round = this.table.dropped + 1; round <= this.count; round++) {
      writeRound(this.table, { ...readRound(this.table, round), time });
    }
  }

  save(): SavedRounds {
    const { openHolds, taken } = this;
    return { table: this.table.save(), lingering: this.lingering.save(), openHolds, ...(taken.size > 0 && { taken }) };
  }
}
