/** The mean reward and costs of each action, period by period. A period is some rounds of a slot with the same means. */
import { BLOCK_LENGTH, GrowingArray } from '@paceline/buffers';

/** Visits a period, whose rows lie from `from` to `to`. A row is an action's number, its reward, then its costs. */
export type VisitPeriod = (rows: Float64Array, from: number, to: number, rounds: number) => void;

/** A period is stored as its number of rounds and the length of its rows, then the rows. */
const HEADER = 2;

export class MeanTable {
  readonly rowLength: number;
  /** One more than the largest action number. */
  actions = 0;
  private readonly slots: { rounds: number; blocks: Float64Array[] }[] = [];
  private readonly open = new GrowingArray();
  private lastPeriod = 0;

  constructor(readonly resources: number) {
    this.rowLength = resources + 2;
  }

  /** Adds rounds that share the first `length` numbers of these rows. Slots come in order. */
  add(slot: number, rounds: number, rows: ArrayLike<number>, length = rows.length): void {
    if (slot >= this.slots.length) this.seal();
    while (slot >= this.slots.length) this.slots.push({ rounds: 0, blocks: [] });
    this.slots[slot]!.rounds += rounds;
    if (this.repeatsLast(rows, length)) {
      this.open.values[this.lastPeriod]! += rounds;
      return;
    }
    if (this.open.length >= BLOCK_LENGTH) this.seal();
    this.lastPeriod = this.open.length;
    this.open.push(rounds);
    this.open.push(length);
    for (let k = 0; k < length; k++) this.open.push(rows[k]!);
    for (let k = 0; k < length; k += this.rowLength) this.actions = Math.max(this.actions, rows[k]! + 1);
  }

  roundsIn(slot: number): number {
    return this.slots[slot]?.rounds ?? 0;
  }

  forEachPeriod(slot: number, visit: VisitPeriod): void {
    this.seal();
    for (const block of this.slots[slot]?.blocks ?? []) {
      for (let at = 0; at < block.length; at += HEADER + block[at + 1]!) {
        visit(block, at + HEADER, at + HEADER + block[at + 1]!, block[at]!);
      }
    }
  }

  private repeatsLast(rows: ArrayLike<number>, length: number): boolean {
    const { values } = this.open;
    if (this.open.length === 0 || values[this.lastPeriod + 1] !== length) return false;
    for (let k = 0; k < length; k++) if (values[this.lastPeriod + HEADER + k] !== rows[k]) return false;
    return true;
  }

  private seal(): void {
    if (this.open.length > 0) this.slots.at(-1)!.blocks.push(this.open.drain().slice());
  }
}
