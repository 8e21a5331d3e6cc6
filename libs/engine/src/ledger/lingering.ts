/** Open holds whose ids the primal has forgotten. Money that is held can always be settled. */
import { type SavedSparseTable, SparseTable } from '@paceline/buffers';
import { readRound, type Round, rowWidth, TEXTS, writeRound } from './round.ts';

export class Lingering {
  private readonly table: SparseTable;
  private readonly byId = new Map<string, number>();

  constructor(resources: number, saved?: SavedSparseTable) {
    this.table = new SparseTable(rowWidth(resources), TEXTS, saved);
    for (const { id, round } of this) this.byId.set(id, round);
  }

  get oldest(): Round | undefined {
    const round = this.table.oldest;
    return round === undefined ? undefined : readRound(this.table, round);
  }

  /** Oldest first. */
  *[Symbol.iterator](): Generator<Round> {
    for (const round of this.table.between(0, Infinity)) yield readRound(this.table, round);
  }

  find(id: string): Round | undefined {
    const round = this.table.size > 0 ? this.byId.get(id) : undefined;
    return round === undefined ? undefined : readRound(this.table, round);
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
