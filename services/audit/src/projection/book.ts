/** One campaign in memory: its totals, and the samples and tasks that fall due as they move. */
import { type Plan, slotAt } from '@paceline/campaign';
import { openFold, statusOf } from '@paceline/engine';
import type { Settings } from '@paceline/schemas';
import type { SHA256 } from '@stablelib/sha256';
import { endedTask, slotsTask, wholeTask } from '../solving/tasks.ts';
import type { Writer } from '../store/appender.ts';
import type { StoredFile } from '../store/files.ts';
import type { StoredCampaign } from '../store/lookups.ts';
import type { SlotTotals, Task, Totals } from '../store/records.ts';
import { TargetWatch } from '../targets/target-watch.ts';
import { Alerts } from './alerts.ts';
import { CapTotals } from './cap-totals.ts';
import { Grants } from './grants.ts';
import { KeyAlerts } from './key-alerts.ts';
import { Leases } from './leases.ts';
import { Offsets } from './offsets.ts';
import { Periods } from './periods.ts';
import { restoreDigest, saveDigest } from './digest.ts';
import { SpendTotals } from './spend-totals.ts';
import { Tallies } from './tallies.ts';
import { openingTotals, roundsToNextSample, sampleOf } from './totals.ts';

/** When a slot ends, this many before it are solved again if they got late outcomes. Older ones wait for the close. */
const SLOTS_SOLVED_AGAIN = 2;

/** Where a book writes. */
export interface Desk extends Writer {
  partition: number;
  /** Appends a task, and gives its number in the partition. */
  schedule(task: Task): number;
}

export class Book {
  readonly key: number;
  readonly totals: Totals;
  readonly digest: SHA256;
  settings: Settings;
  plan: Plan;
  listedSlots: number | null;
  /** The format of the posting being applied. Older postings must give the rows that their own release made. */
  format = 0;
  /** The campaign's file, only while it has changes to save. */
  file: { step: number; stored: StoredFile } | undefined;
  readonly tallies: Tallies;
  readonly periods: Periods;
  readonly caps: CapTotals;
  readonly offsets: Offsets;
  readonly leases: Leases;
  readonly grants: Grants;
  readonly spend = new SpendTotals(this);
  readonly alerts: Alerts;
  readonly keyAlerts = new KeyAlerts(this);
  readonly targets = new TargetWatch(this);

  constructor(
    readonly desk: Desk,
    stored: Omit<StoredCampaign, 'partition'>,
  ) {
    ({ key: this.key, totals: this.totals, settings: this.settings, plan: this.plan } = stored);
    this.listedSlots = stored.listedSlots;
    this.digest = restoreDigest(stored.hash);
    this.tallies = new Tallies(desk.db, this.key, this.totals);
    this.periods = new Periods(desk.db, this.key, this.totals);
    this.leases = new Leases(desk.db, this.key, this.totals);
    this.alerts = new Alerts(this);
    this.caps = new CapTotals(desk, this.key, this.totals, (spend) => this.keyAlerts.spent(spend));
    this.grants = new Grants(desk, this.key);
    this.offsets = new Offsets(desk, this.key, this.settings.horizon.timeZone);
  }

  /** An empty book, to which the posting that opened the campaign is then applied. */
  static open(desk: Desk, key: number, settings: Settings, time: number | null, format: number): Book {
    const { plan, totals } = openFold(settings, time);
    const hash = saveDigest(restoreDigest());
    return new Book(desk, {
      key,
      settings,
      plan,
      listedSlots: null,
      totals: openingTotals(settings, totals, format),
      hash,
    });
  }

  save(): void {
    const { totals, desk } = this;
    totals.status = statusOf(this);
    desk.rows.totals.add(this.key, totals.step, totals.reward, JSON.stringify(totals), saveDigest(this.digest));
    if (this.file) desk.rows.files.add(this.key, this.file.step, JSON.stringify(this.file.stored));
    this.file = undefined;
    this.tallies.save(desk.rows);
    this.periods.save(desk.rows);
    this.leases.save(desk.rows);
    this.caps.save();
    this.spend.save();
  }

  get isClosed(): boolean {
    return this.totals.status === 'closed';
  }

  /** The number of the first slot of the present plan. */
  get firstSlot(): number {
    return this.totals.period?.firstSlot ?? 0;
  }

  /** Whether requests at a position count: the campaign is not closed, and the position is within its plan. */
  isInside(position: number): boolean {
    const { edges } = this.plan;
    return !this.isClosed && position >= edges[0]! && position < edges.at(-1)!;
  }

  tallyAt(position: number): SlotTotals {
    return this.tallies.ofSlot(this.firstSlot + slotAt(this.plan, position));
  }

  /** Marks the benchmarks that cover a slot of the present period as out of date. */
  outdate(tally: SlotTotals): void {
    const { totals } = this;
    const slot = tally.slot - this.firstSlot;
    if (slot < totals.endedSlots) totals.staleSlot = Math.min(slot, totals.staleSlot ?? Infinity);
    totals.finalTask = null;
  }

  sample(table: 'samples' | 'firstSamples' = 'samples'): void {
    const { totals } = this;
    this.desk.rows[table].add(this.key, totals.step++, totals.position, JSON.stringify(sampleOf(this)));
    totals.nextSampleRound = totals.rounds + roundsToNextSample(this);
  }

  endSlots(): void {
    const { totals, plan, firstSlot } = this;
    if (totals.position < (plan.edges[totals.endedSlots + 1] ?? Infinity) || this.isClosed) return;
    const through = totals.position >= plan.edges.at(-1)! ? plan.edges.length - 2 : slotAt(plan, totals.position) - 1;
    const from = Math.max(totals.staleSlot ?? totals.endedSlots, totals.endedSlots - SLOTS_SOLVED_AGAIN);
    this.desk.schedule(slotsTask(this, from, through, this.tallies.between(firstSlot + from, firstSlot + through)));
    totals.endedSlots = through + 1;
    totals.staleSlot = null;
    this.sample();
  }

  /** Solves the periods that have ended, where they have news. */
  solveEnded(): void {
    for (const number of this.totals.period?.stale.splice(0) ?? []) {
      const period = this.periods.numbered(number);
      period.finalTask = this.desk.schedule(
        endedTask(this, period, this.tallies.between(period.firstSlot, period.firstSlot + period.slots - 1)),
      );
    }
  }

  solveWhole(): void {
    this.solveEnded();
    this.totals.finalTask ??= this.desk.schedule(wholeTask(this, this.tallies.between(this.firstSlot, Infinity)));
  }
}
