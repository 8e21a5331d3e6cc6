/**
 * The request ids that a campaign still knows: the latest `rememberCount`, each for a while after its latest news.
 * Ids with the same bucket are chained from the newest back. A chain ends at the first forgotten round,
 * so forgetting an id costs nothing.
 */
import { randomInt } from 'node:crypto';
import { RoundTable, type SavedTable } from '@paceline/buffers';
import { hashText } from '@paceline/hashing';
import type { OutcomeReported, Settings } from '@paceline/schemas';
import { memoryMs } from '../memory.ts';

/** The numbers of a row. The time is NaN until the campaign has one. So is a content that is not known. */
const [TIME, CONTENT, EARLIER, NEWS, NUMBERS] = [0, 1, 2, 3, 4];
const [ID, KEYING, TEXTS] = [0, 1, 2];
/** The kinds of news, as bits. */
const [OF_COST, OF_REWARD, OF_OPTIONS, OF_TAKEN] = [1, 2, 4, 8];

/** Keeps anybody from choosing ids that share a bucket. No result depends on it. */
const SALT = randomInt(2 ** 30);

export function newsIn({ cost, reward, won, options, taken }: OutcomeReported): number {
  return (
    (cost || won !== null ? OF_COST : 0) |
    (reward === null ? 0 : OF_REWARD) |
    (options ? OF_OPTIONS : 0) |
    (taken === null ? 0 : OF_TAKEN)
  );
}

export class RequestMemory {
  private readonly table: RoundTable;
  /** The newest round in each bucket. */
  private buckets = new Float64Array(0);
  private memoryMs: number;

  constructor(settings: Settings, saved?: SavedTable) {
    this.memoryMs = memoryMs(settings);
    this.table = new RoundTable(NUMBERS, TEXTS, saved);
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
      if (this.text(round, ID) === id) return round;
    }
    return 0;
  }

  /** Whether a known round's request had this content. */
  stated(round: number, content: number): boolean {
    const known = this.cell(round, CONTENT);
    return known === content || Number.isNaN(known);
  }

  /** Rounds are forgotten in order, so news of an earlier one keeps this one known too. */
  isStale(round: number, now: number | null): boolean {
    return now !== null && this.hasAged(round, now) && this.staleThrough(now) >= round;
  }

  /** The last round that is forgotten, or due to be. */
  staleThrough(now: number | null): number {
    let round = this.table.dropped;
    while (now !== null && round < this.table.last && this.hasAged(round + 1, now)) round++;
    return round;
  }

  /** As it was added, once some outcome has said what was taken, this one included. Until then it is empty. */
  keyingOf(round: number, news: number): string {
    return (this.cell(round, NEWS) | news) & OF_TAKEN ? this.text(round, KEYING) : '';
  }

  revise(settings: Settings): void {
    this.memoryMs = memoryMs(settings);
  }

  add(id: string, time: number | null, content: number, keying: string): void {
    const { table } = this;
    const row = table.add();
    table.texts[row * TEXTS + ID] = id;
    table.texts[row * TEXTS + KEYING] = keying;
    table.numbers[row * NUMBERS + TIME] = time ?? NaN;
    table.numbers[row * NUMBERS + CONTENT] = content;
    table.numbers[row * NUMBERS + NEWS] = 0;
    if (2 * table.size > this.buckets.length) this.reindex();
    else this.link(table.last);
  }

  /** Starts a known round's age again, the first time that each kind of news comes. So a repeat changes nothing. */
  hear(round: number, news: number, time: number | null): void {
    const { numbers } = this.table;
    const at = this.table.rowOf(round) * NUMBERS;
    const heard = numbers[at + NEWS]!;
    numbers[at + NEWS] = heard | news;
    if ((heard | news) !== heard && time !== null && time > numbers[at + TIME]!) numbers[at + TIME] = time;
  }

  /** Requests from before the campaign's first time take that time. */
  stamp(now: number): void {
    const { table } = this;
    for (let round = table.dropped + 1; round <= table.last && Number.isNaN(this.cell(round, TIME)); round++)
      table.numbers[table.rowOf(round) * NUMBERS + TIME] = now;
  }

  forget(throughRound: number): void {
    const { table } = this;
    while (table.dropped < throughRound) table.drop();
    if (this.buckets.length > 64 * (table.size + 1)) this.reindex();
  }

  save(): SavedTable {
    return this.table.save();
  }

  private hasAged(round: number, now: number): boolean {
    return now - this.cell(round, TIME) >= this.memoryMs;
  }

  private cell(round: number, column: number): number {
    return this.table.numbers[this.table.rowOf(round) * NUMBERS + column]!;
  }

  private text(round: number, column: number): string {
    return this.table.texts[this.table.rowOf(round) * TEXTS + column]!;
  }

  private bucketOf(id: string): number {
    return hashText(SALT, id) & (this.buckets.length - 1);
  }

  private link(round: number): void {
    const row = this.table.rowOf(round);
    const bucket = this.bucketOf(this.text(round, ID));
    this.table.numbers[row * NUMBERS + EARLIER] = this.buckets[bucket]!;
    this.buckets[bucket] = round;
  }

  private reindex(): void {
    this.buckets = new Float64Array(2 << (32 - Math.clz32(this.table.size)));
    for (let round = this.table.dropped + 1; round <= this.table.last; round++) this.link(round);
  }
}
