/** Follows a campaign's targets through its entries, and raises `off-target`. All that it keeps is in the totals. */
import {
  aimText,
  hasTargets,
  isSame,
  lengthOf,
  minimumsOf,
  planShare,
  type TargetFigure,
  targetFigures,
  targetName,
  traitsOf,
  valueText,
} from '@paceline/campaign';
import type { Entry, Posting, Settings } from '@paceline/schemas';
import { raise } from '../store/alerts.ts';
import type { Cohort, PeriodTotals, SlotTotals, Watch } from '../store/records.ts';
import { achievedIn, awaitedIn, endedPursued, isOver, presentPursued, type Pursued, sumOf } from './achieved.ts';
import { isMinimumLost, isRatioLost, LOOKS } from './hope.ts';
import { type KeyBook, lookAtKeys, noteRevision, settleKeys } from './key-watch.ts';

/** Past this many periods that wait for rewards or holds, the oldest is judged as it stands. */
const MOST_WAITING = 100;
/** How often those are looked at, by the campaign's clock. */
const RECHECK_MS = 60_000;

interface Book extends KeyBook {
  firstSlot: number;
  tallies: { between(fromSlot: number, throughSlot: number): SlotTotals[] };
  periods: { find(number: number): PeriodTotals | undefined };
}

export class TargetWatch {
  /** The posting has news of a period that waits, or ends one. */
  private hasNews = false;

  constructor(private readonly book: Book) {}

  /** Whether time alone may bring a verdict. */
  get isWaiting(): boolean {
    const { watch, pursuit } = this.book.totals;
    if (!watch) return false;
    return (
      watch.waiting.length > 0 ||
      Boolean(watch.keys?.waiting.length) ||
      Boolean(pursuit && !pursuit.isJudged && isOver(this.book))
    );
  }

  /** Call it once the posting's time is folded in, and before its entries. */
  begin({ entries }: Posting): void {
    const { watch, position, status } = this.book.totals;
    if (!watch?.keys || status === 'closed') return;
    const isClosing = entries.some((entry) => entry.type === 'StatusChanged' && entry.command === 'close');
    if (isClosing || position >= watch.keys.next || entries.some(({ type }) => type === 'WindowBegan'))
      lookAtKeys(this.book, watch.keys, isClosing);
  }

  /** A round inside the horizon, which began at a position. `reward` is null for a hold. */
  decided(position: number, isGranted: boolean, reward: number | null, amounts: readonly number[]): void {
    const { rounds, time } = this.book.totals;
    const cohort = this.count(1, position, rounds);
    if (!cohort || !isGranted) return;
    cohort.grants++;
    cohort.lastTime = time;
    if (reward !== null) this.add(cohort, reward, null, amounts);
  }

  /** Requests inside the horizon that a holder decided. */
  leased(requests: number): void {
    const { position, rounds } = this.book.totals;
    this.count(requests, position, rounds + 1);
  }

  /** Their costs and rewards count in the latest cohort of their period, which is null for the present one. */
  leasedNews(period: number | null, reward: number | null, before: number | null, booked: readonly number[]): void {
    const { totals, periods } = this.book;
    const cohort = (period === null ? totals : periods.find(period))?.pursuit?.cohorts.at(-1);
    if (!cohort) return;
    this.add(cohort, reward, before, booked);
    this.hasNews ||= period !== null;
    if (before !== null) totals.watch!.restates = true;
    else if (reward !== null) [cohort.grants, cohort.lastTime] = [cohort.grants + 1, totals.time];
  }

  /** News of a round of a slot. `reward` is null where it has none. */
  learned(
    round: number,
    { period }: SlotTotals,
    reward: number | null,
    before: number | null,
    booked: readonly number[],
  ): void {
    const { totals, periods, settings } = this.book;
    const { watch, time } = totals;
    if (!watch) return;
    const isPast = period !== totals.period?.number;
    const cohort = (isPast ? periods.find(period!) : totals)?.pursuit?.cohorts.findLast(
      ({ firstRound }) => firstRound <= round,
    );
    if (!cohort) return;
    this.add(cohort, reward, before, booked);
    this.hasNews ||= isPast;
    if ((reward ?? 0) <= (before ?? 0)) return;
    watch.delayMs = Math.max(watch.delayMs, (time ?? 0) - (cohort.lastTime ?? Infinity));
    if (before !== null && traitsOf(settings).bids) watch.restates = true;
  }

  /** Call it after each entry, with the settings from before it. */
  follow(entry: Entry, before: Settings): void {
    const { totals, settings } = this.book;
    if (entry.type !== 'CampaignOpened' && entry.type !== 'CampaignRevised' && entry.type !== 'PeriodBegan') return;
    if (!totals.watch && !hasTargets(settings)) return;
    const watch = (totals.watch ??= { delayMs: 0, top: 0, waiting: [], checkedAt: null });
    if (entry.type === 'PeriodBegan') this.renew(watch, entry.skipped.length);
    this.aim(entry.type === 'CampaignRevised' ? totals.position : -Infinity);
    if (!watch.keys && !settings.caps.some((cap) => minimumsOf(cap).length > 0)) return;
    const now = { position: totals.position, time: totals.time };
    watch.keys ??= { next: 0, looked: now, revised: now, waiting: [] };
    watch.keys.next = totals.position;
    if (entry.type === 'CampaignRevised') noteRevision(before, this.book, watch.keys);
  }

  /** Call it after the posting's entries. */
  end(): void {
    const { book } = this;
    const { watch, time, position, status, pursuit } = book.totals;
    if (!watch) return;
    if (watch.keys && position >= watch.keys.next && status !== 'closed') lookAtKeys(book, watch.keys, false);
    if (pursuit && !pursuit.isJudged) {
      if (isOver(book)) pursuit.isJudged = this.judge(presentPursued(book)!, false);
      else if (this.lookOf(position) > pursuit.looks) this.lookAhead(presentPursued(book)!);
    }
    const isDue = time === null || status === 'closed' || time >= (watch.checkedAt ?? -Infinity) + RECHECK_MS;
    if (isDue && watch.keys?.waiting.length) settleKeys(book, watch.keys);
    if ((isDue && time !== null) || this.hasNews) {
      const excess = watch.waiting.length - MOST_WAITING;
      watch.waiting = watch.waiting.filter(
        (number, at) => !this.judge(endedPursued(book.periods.find(number)!)!, at < excess),
      );
    }
    if (isDue) watch.checkedAt = time;
    this.hasNews = false;
  }

  private count(requests: number, position: number, firstRound: number): Cohort | undefined {
    const { pursuit, spent } = this.book.totals;
    if (!pursuit) return undefined;
    const latest = pursuit.cohorts.at(-1);
    if (!latest || this.lookOf(position) > this.lookOf(latest.position)) {
      const counts = { requests: 0, grants: 0, rewarded: 0, reward: 0, squares: 0 };
      pursuit.cohorts.push({ firstRound, position, lastTime: null, ...counts, spent: spent.map(() => 0) });
    }
    const cohort = pursuit.cohorts.at(-1)!;
    pursuit.requests += requests;
    cohort.requests += requests;
    return cohort;
  }

  private lookOf(position: number): number {
    const { horizon } = this.book.settings;
    return Math.floor((LOOKS * (position - horizon.edges[0]!)) / lengthOf(horizon));
  }

  private add(cohort: Cohort, reward: number | null, before: number | null, booked: readonly number[]): void {
    const watch = this.book.totals.watch!;
    booked.forEach((units, resource) => (cohort.spent[resource] = (cohort.spent[resource] ?? 0) + units));
    if (reward === null) return;
    cohort.rewarded += Number(before === null);
    cohort.reward += reward - (before ?? 0);
    cohort.squares += reward ** 2 - (before ?? 0) ** 2;
    watch.top = Math.max(watch.top, reward);
  }

  /** The pursuit is now in the totals of the period that ended. Periods that had no command share one alert. */
  private renew(watch: Watch, skipped: number): void {
    const { totals, periods } = this.book;
    const present = totals.period!.number;
    if (totals.pursuit && !totals.pursuit.isJudged) watch.waiting.push(present - skipped - 1);
    if (totals.pursuit && skipped > 0)
      this.judge(
        endedPursued(periods.find(present - 1)!)!,
        true,
        skipped > 1 ? `periods ${present - skipped} to ${present - 1}` : undefined,
      );
    delete totals.pursuit;
    // Halving it means that one slow reward does not lengthen every later wait.
    watch.delayMs /= 2;
    this.hasNews = true;
  }

  /** Takes up the aims that the settings now have, as from a position. */
  private aim(position: number): void {
    const { totals, settings, tallies, firstSlot } = this.book;
    const [{ aims }, since] = [settings, Math.max(position, settings.horizon.edges[0]!)];
    if (!aims) return void delete totals.pursuit;
    const requests = (): number =>
      tallies
        .between(firstSlot, Infinity)
        .reduce((sum, { firstRound, lastRound }) => sum + (firstRound === null ? 0 : lastRound! - firstRound + 1), 0);
    const pursuit = (totals.pursuit ??= { aims, since, requests: requests(), cohorts: [], looks: 0, isJudged: false });
    if (!isSame(pursuit.aims, aims) || pursuit.requests === 0) Object.assign(pursuit, { aims, since });
    // A revision may have moved the end.
    pursuit.isJudged &&= isOver(this.book);
    pursuit.looks = this.lookOf(totals.position);
  }

  private lookAhead(period: Pursued): void {
    const { book } = this;
    const { settings, totals } = book;
    const { resources, horizon, slack } = settings;
    const { pursuit, spent, held } = period;
    const { aims, since } = pursuit;
    pursuit.looks = this.lookOf(totals.position);
    const isLost = ({ target, resource: name }: TargetFigure): boolean => {
      const i = Math.max(
        0,
        resources.findIndex((each) => (name === undefined ? each.pace : each.name === name)),
      );
      if (target === 'meanReward') return isRatioLost(book, period, ({ requests }) => requests * aims.meanReward, i);
      if (target === 'costPerReward')
        return isRatioLost(book, period, (rounds) => (rounds.spent[i] ?? 0) / aims.costPerReward[i]!, i);
      const { budget, maxCost } = resources[i]!;
      return isMinimumLost(aims.min[i]!, spent[i]! + held[i]!, maxCost, (slack ?? 0) * budget, {
        share: planShare(settings, i, totals.position),
        sinceShare: planShare(settings, i, since),
        elapsedMs: horizon.timeZone === null ? null : totals.position - since,
      });
    };
    const gone = `${Math.round((100 * (totals.position - horizon.edges[0]!)) / lengthOf(horizon))}%`;
    for (const figure of targetFigures(resources, aims, achievedIn(book, period)).filter(isLost))
      this.tell(period, figure, 'early', `is on course to be missed, with ${gone} of ${this.nameOf(period)} gone`);
  }

  /** For a period that is over. False while what is still to come could change a verdict, unless it `mustEnd`. */
  private judge(period: Pursued, mustEnd: boolean, name = this.nameOf(period)): boolean {
    const { book } = this;
    const achieved = achievedIn(book, period);
    const isRipe = mustEnd || isRipeIn(book, period);
    const figures = targetFigures(
      book.settings.resources,
      period.pursuit.aims,
      mustEnd ? { ...achieved, range: undefined, held: [] } : achieved,
    );
    for (const figure of figures) if (figure.met === false) this.tell(period, figure, 'final', `was missed in ${name}`);
    return isRipe || figures.every(({ met }) => met !== null);
  }

  private nameOf({ number }: Pursued): string {
    return this.book.totals.period ? `period ${number}` : 'the horizon';
  }

  private tell({ number }: Pursued, figure: TargetFigure, stage: string, what: string): void {
    const { desk, key, totals } = this.book;
    const { target, resource, aim, value } = figure;
    const stands =
      value === null && target === 'costPerReward' ? 'nothing has been earned' : `it stands at ${valueText(figure)}`;
    const detail = `The ${targetName(figure)}, ${aimText(figure)}, ${what}: ${stands}.`;
    raise(desk.db, key, {
      kind: 'off-target',
      scope: [number, target, resource ?? '', aim, stage],
      time: totals.time,
      resource,
      detail,
    });
  }
}

/** Whether nothing more is expected of a period's rounds. */
function isRipeIn(book: Book, { pursuit, held }: Pursued): boolean {
  return held.every((units) => units === 0) && sumOf(pursuit.cohorts, (cohort) => awaitedIn(book, cohort)) === 0;
}
