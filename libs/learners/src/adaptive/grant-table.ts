/** The grants that are being followed, in the order made, as rows of a table. One is found by its round or its id. */
import { RoundTable, type SavedTable } from '@paceline/buffers';

export interface Grant {
  round: number;
  /** A hash of the request's id. */
  key: number;
  /** How many grants it stands for, where only a sample is followed. */
  weight: number;
  /** For how many slices of lateness its cost would have come by now. */
  slices: number;
  /** Nothing has been heard of its cost. */
  silent: boolean;
  /** The most that it may cost. */
  amounts: readonly number[];
  /** These three are for the model of demand to use. */
  action: string;
  reward: number;
  level: number;
}

const [ROUND, KEY, WEIGHT, SLICES, SILENT, REWARD, LEVEL, AMOUNTS] = [0, 1, 2, 3, 4, 5, 6, 7];

/** Grants are numbered as they are added. Those here are after `dropped`, up to and including `last`. */
export class GrantTable {
  private readonly table: RoundTable;
  private readonly byKey = new Map<number, number>();

  constructor(resources: number, saved?: SavedTable) {
    this.table = new RoundTable(AMOUNTS + resources, 1, saved);
    for (let number = this.dropped + 1; number <= this.last; number++) this.byKey.set(this.cell(number, KEY), number);
  }

  get dropped(): number {
    return this.table.dropped;
  }

  get last(): number {
    return this.table.last;
  }

  add(grant: Grant): void {
    this.table.add();
    this.write(this.last, grant);
    this.byKey.set(grant.key, this.last);
  }

  dropOldest(): void {
    const key = this.cell(this.dropped + 1, KEY);
    if (this.byKey.get(key) === this.dropped + 1) this.byKey.delete(key);
    this.table.drop();
  }

  withKey(key: number): number | undefined {
    return this.byKey.get(key);
  }

  withRound(round: number): number | undefined {
    let [low, high] = [this.dropped + 1, this.last];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (this.roundOf(middle) < round) low = middle + 1;
      else high = middle;
    }
    return low === high && this.roundOf(low) === round ? low : undefined;
  }

  roundOf(number: number): number {
    return this.cell(number, ROUND);
  }

  isSilent(number: number): boolean {
    return this.cell(number, SILENT) === 1;
  }

  read(number: number): Grant {
    const { numbers, texts, width } = this.table;
    const row = this.table.rowOf(number);
    const at = row * width;
    const amounts: number[] = [];
    for (let cell = AMOUNTS; cell < width; cell++) amounts.push(numbers[at + cell]!);
    return {
      round: numbers[at + ROUND]!,
      key: numbers[at + KEY]!,
      weight: numbers[at + WEIGHT]!,
      slices: numbers[at + SLICES]!,
      silent: numbers[at + SILENT] === 1,
      amounts,
      action: texts[row]!,
      reward: numbers[at + REWARD]!,
      level: numbers[at + LEVEL]!,
    };
  }

  write(number: number, grant: Grant): void {
    const { numbers, texts, width } = this.table;
    const row = this.table.rowOf(number);
    const at = row * width;
    texts[row] = grant.action;
    numbers[at + ROUND] = grant.round;
    numbers[at + KEY] = grant.key;
    numbers[at + WEIGHT] = grant.weight;
    numbers[at + SLICES] = grant.slices;
    numbers[at + SILENT] = Number(grant.silent);
    numbers[at + REWARD] = grant.reward;
    numbers[at + LEVEL] = grant.level;
    for (let cell = AMOUNTS; cell < width; cell++) numbers[at + cell] = grant.amounts[cell - AMOUNTS] ?? 0;
  }

  save(): SavedTable {
    return this.table.save();
  }

  private cell(number: number, column: number): number {
    return this.table.numbers[this.table.rowOf(number) * this.table.width + column]!;
  }
}
