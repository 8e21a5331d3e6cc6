/**
 * The request ids that a campaign still knows: the latest `rememberCount`, each for as long as its rules say.
 * Ids with the same bucket are chained from the newest back. A chain ends at the first forgotten round,
 * so forgetting an id costs nothing.
 */
import { randomInt } from 'node:crypto';
import { RoundTable, type SavedTable } from '@paceline/buffers';
import { hashText } from '@paceline/hashing';
import type { OutcomeReported, Settings } from '@paceline/schemas';
import { rulesOf } from '../versions.ts';

/** The numbers of a row. The time is NaN until the campaign has one. Only rules that count from news have the last. */
const [TIME, CONTENT, EARLIER, NEWS] = [0, 1, 2, 3];

/** The texts of a row. Only rules that take `taken` have the second. */
const [ID, KEYING] = [0, 1];
/** The kinds of news, as bits. */
const [OF_COST, OF_REWARD, OF_OPTIONS, OF_TAKEN] = [1, 2, 4, 8];

/** Keeps anybody from choosing ids that share a bucket. No result depends on it. */
const SALT = randomInt(2 ** 30);

export class RequestMemory {
  private readonly table: RoundTable;
  /** The newest round in each bucket. */
  private buckets = new Float64Array(0);
  /** A revision may change it. */
  memoryMs: number;
  private readonly most: number;
  private readonly fromNews: boolean;
  private readonly texts: number;

  constructor(settings: Settings, saved?: SavedTable) {
    const rules = rulesOf(settings.rules);
    this.memoryMs = rules.memoryMs(settings);
    this.most = settings.rememberCount;
    this.fromNews = rules.remembersFromNews;
    this.texts = rules.takesTaken ? KEYING + 1 : KEYING;
    this.table = new RoundTable(this.fromNews ? NEWS + 1 : NEWS, this.texts, saved);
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

  /** The hash of what a known round's request stated. */
  contentOf(round: number): number {
    return this.cell(round, CONTENT);
  }

  /** Rounds are forgotten in order, so news of an earlier one keeps this one known too. */
  isStale(round: number, now: number | null): boolean {
    if (now === null || !this.hasAged(round, now)) return false;
    if (!this.fromNews) return true;
    for (let earlier = this.table.dropped + 1; earlier < round; earlier++)
      if (!this.hasAged(earlier, now)) return false;
    return true;
  }

  add(id: string, time: number | null, content: number, keying: string): void {
    const { table } = this;
    if (table.size === this.most) table.drop();
    const row = table.add();
    table.texts[row * this.texts + ID] = id;
    if (this.texts > KEYING) table.texts[row * this.texts + KEYING] = keying;
    table.numbers[row * table.width + TIME] = time ?? NaN;
    table.numbers[row * table.width + CONTENT] = content;
    if (this.fromNews) table.numbers[row * table.width + NEWS] = 0;
    if (2 * table.size > this.buckets.length) this.reindex();
    else this.link(table.last);
  }

  /** Starts a known round's age again, the first time that each kind of news comes. So a repeat changes nothing. */
  hear(round: number, { cost, reward, won, options, taken }: OutcomeReported, time: number | null): void {
    const { table } = this;
    if (!this.fromNews) return;
    const at = table.rowOf(round) * table.width;
    const heard = table.numbers[at + NEWS]!;
    const news =
      heard |
      (cost || won !== null ? OF_COST : 0) |
      (reward === null ? 0 : OF_REWARD) |
      (options ? OF_OPTIONS : 0) |
      (taken === null ? 0 : OF_TAKEN);
    table.numbers[at + NEWS] = news;
    if (news !== heard && time !== null && time > table.numbers[at + TIME]!) table.numbers[at + TIME] = time;
  }

  /** As it was added, once some outcome has said what was taken. Until then it is empty. */
  keyingOf(round: number): string {
    return this.texts > KEYING && this.cell(round, NEWS) & OF_TAKEN ? this.text(round, KEYING) : '';
  }

  /** Forgets what is stale, up to the first round that is not. Requests from before the campaign's first time take that time. */
  advance(now: number): void {
    const { table } = this;
    for (let round = table.dropped + 1; round <= table.last && Number.isNaN(this.cell(round, TIME)); round++) {
      table.numbers[table.rowOf(round) * table.width + TIME] = now;
    }
    while (table.size > 0 && this.hasAged(table.dropped + 1, now)) table.drop();
    if (this.buckets.length > 64 * (table.size + 1)) this.reindex();
  }

  save(): SavedTable {
    return this.table.save();
  }

  private hasAged(round: number, now: number): boolean {
    return now - this.cell(round, TIME) >= this.memoryMs;
  }

  private cell(round: number, column: number): number {
    return this.table.numbers[this.table.rowOf(round) * this.table.width + column]!;
  }

  private text(round: number, column: number): string {
    return this.table.texts[this.table.rowOf(round) * this.texts + column]!;
  }

  private bucketOf(id: string): number {
    return hashText(SALT, id) & (this.buckets.length - 1);
  }

  private link(round: number): void {
    const row = this.table.rowOf(round);
    const bucket = this.bucketOf(this.text(round, ID));
    this.table.numbers[row * this.table.width + EARLIER] = this.buckets[bucket]!;
    this.buckets[bucket] = round;
  }

  private reindex(): void {
    this.buckets = new Float64Array(2 << (32 - Math.clz32(this.table.size)));
    for (let round = this.table.dropped + 1; round <= this.table.last; round++) this.link(round);
  }
}
