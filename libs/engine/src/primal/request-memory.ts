/**
 * The request ids that a campaign still knows: the latest `rememberCount`, each for `rememberFor`.
 * Ids with the same bucket are chained from the newest back. A chain ends at the first forgotten round,
 * so forgetting an id costs nothing.
 */
import { randomInt } from 'node:crypto';
import { RoundTable, type SavedTable } from '@paceline/buffers';
import { hashText } from '@paceline/hashing';
import type { Settings } from '@paceline/schemas';

type Limits = Pick<Settings, 'rememberForMs' | 'rememberCount'>;

/** The numbers of a row. The time is NaN until the campaign has one. */
const [TIME, CONTENT, EARLIER, WIDTH] = [0, 1, 2, 3];

/** Keeps anybody from choosing ids that share a bucket. No result depends on it. */
const SALT = randomInt(2 ** 30);

export class RequestMemory {
  private readonly table: RoundTable;
  /** The newest round in each bucket. */
  private buckets = new Float64Array(0);

  constructor(
    private readonly limits: Limits,
    saved?: SavedTable,
  ) {
    this.table = new RoundTable(WIDTH, 1, saved);
    this.reindex();
  }

  get rounds(): number {
    return this.table.last;
  }

  get forgottenThrough(): number {
    return this.table.dropped;
  }

  /** The round of a known id, or 0. */
  find(id: string): number {
    const { table } = this;
    for (let round = this.buckets[this.bucketOf(id)]!; round > table.dropped; round = this.cell(round, EARLIER)) {
      if (table.texts[table.rowOf(round)] === id) return round;
    }
    return 0;
  }

  /** The hash of what a known round's request stated. */
  contentOf(round: number): number {
    return this.cell(round, CONTENT);
  }

  isStale(round: number, now: number | null): boolean {
    return now !== null && now - this.cell(round, TIME) >= this.limits.rememberForMs;
  }

  add(id: string, time: number | null, content: number): void {
    const { table } = this;
    if (table.size === this.limits.rememberCount) table.drop();
    const row = table.add();
    table.texts[row] = id;
    table.numbers[row * WIDTH + TIME] = time ?? NaN;
    table.numbers[row * WIDTH + CONTENT] = content;
    if (2 * table.size > this.buckets.length) this.reindex();
    else this.link(table.last);
  }

  /** Forgets what is stale. Requests from before the campaign's first time take that time. */
  advance(now: number): void {
    const { table } = this;
    for (let round = table.dropped + 1; round <= table.last && Number.isNaN(this.cell(round, TIME)); round++) {
      table.numbers[table.rowOf(round) * WIDTH + TIME] = now;
    }
    while (table.size > 0 && this.isStale(table.dropped + 1, now)) table.drop();
    if (this.buckets.length > 64 * (table.size + 1)) this.reindex();
  }

  save(): SavedTable {
    return this.table.save();
  }

  private cell(round: number, column: number): number {
    return this.table.numbers[this.table.rowOf(round) * WIDTH + column]!;
  }

  private bucketOf(id: string): number {
    return hashText(SALT, id) & (this.buckets.length - 1);
  }

  private link(round: number): void {
    const row = this.table.rowOf(round);
    const bucket = this.bucketOf(this.table.texts[row]!);
    this.table.numbers[row * WIDTH + EARLIER] = this.buckets[bucket]!;
    this.buckets[bucket] = round;
  }

  private reindex(): void {
    this.buckets = new Float64Array(2 << (32 - Math.clz32(this.table.size)));
    for (let round = this.table.dropped + 1; round <= this.table.last; round++) this.link(round);
  }
}
