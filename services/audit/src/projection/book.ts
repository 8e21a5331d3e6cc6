/** One campaign in memory: its totals, and the samples and tasks that fall due as they move. */
import { type Plan, slotAt } from '@paceline/campaign';
import { openFold, statusOf } from '@paceline/engine';
import type { Settings } from '@paceline/schemas';
import { slotsTask, wholeTask } from '../solving/tasks.ts';
import type { Rows } from '../store/appender.ts';
import type { Database } from '../store/database.ts';
import type { StoredCampaign } from '../store/lookups.ts';
import type { SlotTotals, Task, Totals } from '../store/records.ts';
import { Digest } from './digest.ts';
import { Tallies } from './tallies.ts';
import { openingTotals, roundsToNextSample, sampleOf } from './totals.ts';

/** When a slot ends, this many before it are solved again if they got late outcomes. Older ones wait for the close. */
const SLOTS_SOLVED_AGAIN = 2;

/** Where a book writes. */
export interface Desk {
  db: Database;
  rows: Rows;
  partition: number;
  /** Appends a task, and gives its number in the partition. */
  schedule(task: Task): number;
}

export class Book {
  readonly key: number;
  readonly totals: Totals;
  readonly digest: Digest;
  settings: Settings;
  plan: Plan;
  listedSlots: number | null;
  readonly tallies: Tallies;

  constructor(
    readonly desk: Desk,
    stored: Omit<StoredCampaign, 'partition'>,
  ) {
    ({ key: this.key, totals: this.totals, settings: this.settings, plan: this.plan } = stored);
    this.listedSlots = stored.listedSlots;
    this.digest = Digest.restore(stored.hash);
    this.tallies = new Tallies(desk.db, this.key, this.totals);
  }

  /** An empty book, to which the posting that opened the campaign is then applied. */
  static open(desk: Desk, key: number, settings: Settings, time: number | null): Book {
    const { plan, totals } = openFold(settings, time);
    const hash = new Digest().save();
    return new Book(desk, { key, settings, plan, listedSlots: null, totals: openingTotals(totals), hash });
  }

  save(): void {
    const { totals, desk } = this;
    totals.status = statusOf(this);
    desk.rows.totals.add(this.key, totals.step, totals.reward, JSON.stringify(totals), this.digest.save());
    this.tallies.save(desk.rows);
  }

  get isClosed(): boolean {
    return this.totals.status === 'closed';
  }

  /** Something became known of a round in this slot, so whatever was solved without it is out of date. */
  learnOf({ slot }: SlotTotals): void {
    const { totals } = this;
    if (slot < totals.endedSlots) totals.staleSlot = Math.min(slot, totals.staleSlot ?? Infinity);
    totals.finalTask = null;
  }

  sample(): void {
    const { totals } = this;
    this.desk.rows.samples.add(this.key, totals.step++, totals.position, JSON.stringify(sampleOf(this)));
    totals.nextSampleRound = totals.rounds + roundsToNextSample(this);
  }

  endSlots(): void {
    const { totals, plan } = this;
    if (totals.position < (plan.edges[totals.endedSlots + 1] ?? Infinity) || this.isClosed) return;
    const through = totals.position >= plan.edges.at(-1)! ? plan.edges.length - 2 : slotAt(plan, totals.position) - 1;
    const from = Math.max(totals.staleSlot ?? totals.endedSlots, totals.endedSlots - SLOTS_SOLVED_AGAIN);
    this.desk.schedule(slotsTask(this, from, through, this.tallies.between(from, through)));
    totals.endedSlots = through + 1;
    totals.staleSlot = null;
    this.sample();
  }

  solveWhole(): void {
    this.totals.finalTask ??= this.desk.schedule(wholeTask(this, this.tallies.between(0, Infinity)));
  }
}
