/**
 * The request ids that a campaign still knows: the latest `rememberCount` grants and as many void requests, each for a
 * while after its latest news. Ids are forgotten in order. Where void ones go first, the grants among them move to a
 * table of their own.
 */
import { HASH_INTS, hashAt, type IdHash, IdRows, type SavedRows } from '@paceline/buffers';
import type { OutcomeReported } from '@paceline/schemas';
import { type Forgetting, SALT } from '../memory.ts';

/** The time is NaN until the campaign has one. */
const [TIME, ROUND] = [0, 1];
const [CONTENT, FLAGS] = [HASH_INTS, HASH_INTS + 1];
const INTS = HASH_INTS + 2;
/** The kinds of news that have come, and what else is known of a request. */
const [OF_COST, OF_REWARD, OF_OPTIONS, OF_TAKEN, OF_PAYMENT, IS_VOID, HAS_ANY_CONTENT] = [1, 2, 4, 8, 16, 32, 64];

export interface SavedRequests {
  recent: SavedRows;
  older: SavedRows;
  sortedThrough: number;
  voids: number;
}

export function newsIn({ cost, billionths, reward, won, options, taken }: OutcomeReported): number {
  return (
    (cost || won !== null ? OF_COST : 0) |
    (won || billionths || cost?.some((units) => units > 0) ? OF_PAYMENT : 0) |
    (reward === null ? 0 : OF_REWARD) |
    (options ? OF_OPTIONS : 0) |
    (taken === null ? 0 : OF_TAKEN)
  );
}

export class RequestMemory {
  /** Every request from some round on, by round, and the grants from before that. */
  private readonly recent: IdRows;
  private readonly older: IdRows;
  /** The primal hears what became of a request a lag later. Until then it counts against neither limit. */
  private sortedThrough: number;
  /** Among the recent. */
  private voids: number;

  constructor(saved?: SavedRequests) {
    this.recent = new IdRows({ floats: 1, ints: INTS, texts: 0 }, SALT, saved?.recent);
    this.older = new IdRows({ floats: 2, ints: INTS, texts: 0 }, SALT, saved?.older);
    this.sortedThrough = saved?.sortedThrough ?? 0;
    this.voids = saved?.voids ?? 0;
  }

  /** One that has forgotten so many rounds. */
  static after(rounds: number): RequestMemory {
    const from = (first: number): SavedRows => ({ first, end: first, base: first, pages: [] });
    return new RequestMemory({ recent: from(rounds + 1), older: from(1), sortedThrough: rounds, voids: 0 });
  }

  get rounds(): number {
    return this.recent.end - 1;
  }

  /** The round of a known id, or 0. */
  find(hash: IdHash): number {
    const round = this.recent.find(hash);
    const index = round === 0 ? this.older.find(hash) : 0;
    return index === 0 ? round : this.older.float(index, ROUND);
  }

  /** Whether a known round's request had this content. */
  stated(round: number, content: number): boolean {
    const [rows, index] = this.rowOf(round);
    return rows.int(index, CONTENT) === content || (rows.int(index, FLAGS) & HAS_ANY_CONTENT) !== 0;
  }

  /** News of an earlier round keeps this one known too. */
  isStale(round: number, aged: number): boolean {
    const [rows, index] = this.rowOf(round);
    return rows.float(index, TIME) <= aged && this.due(aged, Infinity).forgetThrough >= round;
  }

  /** What is to be forgotten, if news from the time `aged` is too old, and `most` of each kind are kept. */
  due(aged: number, most: number): Forgetting {
    const { recent, older, sortedThrough } = this;
    let { voids } = this;
    let grants = older.size + Math.max(0, sortedThrough - recent.first + 1) - voids;
    let [forgetThrough, index, round] = [0, older.first, recent.first];
    for (; index < older.end && (grants > most || older.float(index, TIME) <= aged); grants--)
      forgetThrough = older.float(index++, ROUND);
    while (index === older.end && round < recent.end && (grants > most || recent.float(round, TIME) <= aged)) {
      if (this.isVoid(round)) voids--;
      else if (round <= sortedThrough) grants--;
      forgetThrough = round++;
    }
    if (voids <= most) return { forgetThrough, voidsThrough: 0 };
    while (voids > most) if (this.isVoid(round++)) voids--;
    return { forgetThrough, voidsThrough: round - 1 };
  }

  isEmptyAfter({ forgetThrough }: Forgetting): boolean {
    const { recent, older } = this;
    if (recent.size > 0) return forgetThrough === this.rounds;
    return older.size === 0 || forgetThrough >= older.float(older.end - 1, ROUND);
  }

  /** With a `content` of NaN, any retry matches. */
  add(hash: IdHash, time: number | null, content: number): void {
    const { recent } = this;
    const round = recent.addId(hash);
    recent.setFloat(round, TIME, time ?? NaN);
    if (Number.isNaN(content)) recent.setInt(round, FLAGS, HAS_ANY_CONTENT);
    else recent.setInt(round, CONTENT, content);
  }

  /** A round that is passed over counts as a grant. */
  sort(round: number, isVoid: boolean): void {
    const { recent } = this;
    this.sortedThrough = Math.max(this.sortedThrough, round);
    if (!isVoid || round < recent.first || this.isVoid(round)) return;
    recent.setInt(round, FLAGS, recent.int(round, FLAGS) | IS_VOID);
    this.voids++;
  }

  /** Starts a known round's age again, the first time that each kind of news comes. So a repeat changes nothing. */
  hear(round: number, news: number, time: number | null): void {
    const [rows, index] = this.rowOf(round);
    // A fold may know a round to be void that the engine before it took for a grant.
    if (rows === this.older && (index === rows.end || rows.float(index, ROUND) !== round)) return;
    const flags = rows.int(index, FLAGS);
    if ((flags | news) === flags) return;
    rows.setInt(index, FLAGS, flags | news);
    if (time !== null && time > rows.float(index, TIME)) rows.setFloat(index, TIME, time);
  }

  /** Requests from before the campaign's first time take that time. */
  stamp(now: number): void {
    for (const rows of [this.older, this.recent])
      for (let index = rows.first; index < rows.end && Number.isNaN(rows.float(index, TIME)); index++)
        rows.setFloat(index, TIME, now);
  }

  forget({ forgetThrough, voidsThrough }: Forgetting): void {
    const { recent, older } = this;
    while (older.size > 0 && older.float(older.first, ROUND) <= forgetThrough) older.drop();
    for (let round = recent.first; round <= Math.max(forgetThrough, voidsThrough); round++) {
      if (this.isVoid(round)) this.voids--;
      else if (round > forgetThrough) {
        const index = older.addId(hashAt(recent, round));
        older.setFloat(index, TIME, recent.float(round, TIME));
        older.setFloat(index, ROUND, round);
        for (const column of [CONTENT, FLAGS]) older.setInt(index, column, recent.int(round, column));
      }
      recent.drop();
    }
  }

  save(): SavedRequests {
    const { recent, older, sortedThrough, voids } = this;
    return { recent: recent.save(), older: older.save(), sortedThrough, voids };
  }

  private isVoid(round: number): boolean {
    return (this.recent.int(round, FLAGS) & IS_VOID) !== 0;
  }

  private rowOf(round: number): [IdRows, number] {
    const { recent, older } = this;
    return round >= recent.first ? [recent, round] : [older, older.search(ROUND, round)];
  }
}
