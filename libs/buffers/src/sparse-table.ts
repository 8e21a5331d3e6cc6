/**
 * A row of numbers and texts for some rounds: added in order, removed in any order, and found by round.
 * A busy auction has a million holds open, and as objects they would take several times the memory.
 */

const MIN_ROWS = 4;

export interface SavedSparseTable {
  rounds: Float64Array;
  /** Row after row, oldest first. */
  numbers: Float64Array;
  texts: string[];
}

export class SparseTable {
  /** Row r's numbers begin at `r * width`, and its texts at `r * textWidth`. Adding or removing may move any row. */
  numbers: Float64Array;
  texts: string[];
  size: number;
  /** Each row's round, with its sign turned once it is removed. */
  private rounds: Float64Array;
  /** The rows in use are from `head` to just before `end`. The one at `head` is not removed. */
  private head = 0;
  private end: number;

  constructor(
    public width: number,
    private readonly textWidth: number,
    saved: SavedSparseTable = { rounds: new Float64Array(0), numbers: new Float64Array(0), texts: [] },
  ) {
    ({ rounds: this.rounds, numbers: this.numbers, texts: this.texts } = saved);
    this.size = this.end = saved.rounds.length;
  }

  /** Undefined if the table is empty. */
  get oldest(): number | undefined {
    return this.size > 0 ? this.rounds[this.head] : undefined;
  }

  /** The row of a round, or −1. */
  rowOf(round: number): number {
    const row = this.search(round);
    return row < this.end && this.rounds[row] === round ? row : -1;
  }

  /** The rounds in a range, in order. The table may change between one and the next. */
  *between(from: number, through: number): Generator<number> {
    for (let row = this.search(from); row < this.end && Math.abs(this.rounds[row]!) <= through; row++) {
      const round = this.rounds[row]!;
      if (round < 0) continue;
      yield round;
      if (Math.abs(this.rounds[row]!) !== round) row = this.search(round + 1) - 1;
    }
  }

  /** Adds a round later than any so far, and gives its row, for the caller to fill. */
  add(round: number): number {
    if (this.end === this.rounds.length) this.compact();
    this.rounds[this.end] = round;
    this.size++;
    return this.end++;
  }

  remove(row: number): void {
    const { rounds } = this;
    rounds[row] = -rounds[row]!;
    this.size--;
    while (this.head < this.end && rounds[this.head]! < 0) this.head++;
    if (rounds.length > 8 * (this.size + MIN_ROWS)) this.compact();
    else if (this.size === 0) this.head = this.end = 0;
  }

  /** Gives every row more numbers, all 0, after those that it has. */
  widen(width: number): void {
    const [old, before] = [this.numbers, this.width];
    if (width === before) return;
    [this.numbers, this.width] = [new Float64Array(this.rounds.length * width), width];
    for (let row = this.head; row < this.end; row++)
      this.numbers.set(old.subarray(row * before, (row + 1) * before), row * width);
  }

  save(): SavedSparseTable {
    return this.copy(this.size);
  }

  /** The first row whose round is not before this one. */
  private search(round: number): number {
    let [low, high] = [this.head, this.end];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (Math.abs(this.rounds[middle]!) < round) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private compact(): void {
    ({
      rounds: this.rounds,
      numbers: this.numbers,
      texts: this.texts,
    } = this.copy(this.size + (this.size >> 1) + MIN_ROWS));
    this.head = 0;
    this.end = this.size;
  }

  /** The rows that are not removed, with room for `capacity` of them. */
  private copy(capacity: number): SavedSparseTable {
    const { width, textWidth } = this;
    const [rounds, numbers] = [new Float64Array(capacity), new Float64Array(capacity * width)];
    const texts = new Array<string>(capacity * textWidth).fill('');
    for (let from = this.head, to = 0; from < this.end; from++) {
      if (this.rounds[from]! < 0) continue;
      for (let i = 0; i < width; i++) numbers[to * width + i] = this.numbers[from * width + i]!;
      for (let i = 0; i < textWidth; i++) texts[to * textWidth + i] = this.texts[from * textWidth + i]!;
      rounds[to++] = this.rounds[from]!;
    }
    return { rounds, numbers, texts };
  }
}
