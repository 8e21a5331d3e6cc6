/**
 * A row of numbers and texts for each of the latest rounds: added at one end, dropped at the other, found by round.
 * A busy campaign remembers hundreds of thousands of rounds, and as objects they would keep the collector busy.
 */

const MIN_ROWS = 4;

export interface SavedTable {
  dropped: number;
  /** Row after row, oldest first. */
  numbers: Float64Array;
  texts: string[];
}

export class RoundTable {
  /** The last round dropped, and the last added. */
  dropped: number;
  last: number;
  /** Row r's numbers begin at `r * width`, and its texts at `r * textWidth`. Both are replaced as the table resizes. */
  numbers: Float64Array;
  texts: string[];
  private capacity: number;
  /** The row of the oldest round. */
  private head = 0;

  constructor(
    readonly width: number,
    private readonly textWidth: number,
    saved: SavedTable = { dropped: 0, numbers: new Float64Array(0), texts: [] },
  ) {
    ({ dropped: this.dropped, numbers: this.numbers, texts: this.texts } = saved);
    this.capacity = saved.numbers.length / width;
    this.last = this.dropped + this.capacity;
    this.resize();
  }

  get size(): number {
    return this.last - this.dropped;
  }

  /** The row of a round that the table holds. */
  rowOf(round: number): number {
    const row = this.head + (round - this.dropped - 1);
    return row < this.capacity ? row : row - this.capacity;
  }

  /** Adds the next round, and gives its row, for the caller to fill. */
  add(): number {
    if (this.size === this.capacity) this.resize();
    return this.rowOf(++this.last);
  }

  /** Drops the oldest round, of which there must be one. */
  drop(): void {
    this.head = this.head + 1 === this.capacity ? 0 : this.head + 1;
    this.dropped++;
    if (this.capacity > 8 * (this.size + MIN_ROWS)) this.resize();
  }

  save(): SavedTable {
    return { dropped: this.dropped, ...this.copy(this.size) };
  }

  private resize(): void {
    const capacity = Math.max(MIN_ROWS, this.size + (this.size >> 1) + 1);
    ({ numbers: this.numbers, texts: this.texts } = this.copy(capacity));
    this.capacity = capacity;
    this.head = 0;
  }

  /** The rows in order, with room for `capacity` of them. */
  private copy(capacity: number): Pick<SavedTable, 'numbers' | 'texts'> {
    const { head, width, textWidth } = this;
    const first = Math.min(this.size, this.capacity - head);
    const numbers = new Float64Array(capacity * width);
    numbers.set(this.numbers.subarray(head * width, (head + first) * width));
    numbers.set(this.numbers.subarray(0, (this.size - first) * width), first * width);
    const texts = this.texts
      .slice(head * textWidth, (head + first) * textWidth)
      .concat(
        this.texts.slice(0, (this.size - first) * textWidth),
        Array<string>((capacity - this.size) * textWidth).fill(''),
      );
    return { numbers, texts };
  }
}
