/** Open holds whose ids the primal has forgotten. Money that is held can always be settled. */
import { type SavedSparseTable, SparseTable } from '@paceline/buffers';
import { readRound, type Round, rowWidth, TEXTS, writeRound } from './round.ts';

export class Lingering {
  private readonly table: SparseTable;
  private readonly byId = new Map<string, number>();

  constructor(resources: number, saved?: SavedSparseTable) {
    this.table = new SparseTable(rowWidth(resources), TEXTS, saved);
    for (const { id, round } of this.between(0, Infinity)) this.byId.set(id, round);
  }

  get oldest(): Round | undefined {
    const round = this.table.oldest;
    return round === undefined ? undefined : readRound(this.table, round);
  }

  /** Oldest first. They may be updated meanwhile. */
  *between(from: number, through: number): Generator<Round> {
    for (const round of this.table.between(from, through)) yield readRound(this.table, round);
  }

  has(round: number): boolean {
    return this.table.rowOf(round) >= 0;
  }

  at(round: number): Round | undefined {
    return this.has(round) ? readRound(this.table, round) : undefined;
  }

  /** 0 if no hold has this id. */
  roundOf(id: string): number {
    return this.table.size > 0 ? (this.byId.get(id) ?? 0) : 0;
  }

  add(round: Round): void {
    this.table.add(round.round);
    this.byId.set(round.id, round.round);
    writeRound(this.table, round);
  }

  /** Keeps a round's changes, or lets it go once its hold has ended. */
  update(round: Round): void {
    const row = this.table.rowOf(round.round);
    if (row < 0) return;
    if (round.hold === 'open') return writeRound(this.table, round);
    this.table.remove(row);
    if (this.byId.get(round.id) === round.round) this.byId.delete(round.id);
  }

  save(): SavedSparseTable {
    return this.table.save();
  }
}
