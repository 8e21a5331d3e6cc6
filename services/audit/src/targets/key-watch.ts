/** Raises `off-target` for the minimums of a cap's keys. It looks at a key only now and then, and as its time ends. */
import {
  changesOfCap,
  formatUnits,
  HOUR_MS,
  isSame,
  lengthOf,
  minimumsOf,
  minimumVerdict,
  openShare,
  spanOfKey,
} from '@paceline/campaign';
import type { CapAccount } from '@paceline/engine';
import { quote } from '@paceline/messages';
import type { Cap, Settings } from '@paceline/schemas';
import { countRaised, raise } from '../store/alerts.ts';
import type { Writer } from '../store/appender.ts';
import { latestWindow, statement } from '../store/lookups.ts';
import type { KeyOwed, KeyWatch } from '../store/records.ts';
import type { Watched } from './achieved.ts';
import { isMinimumLost, LOOKS } from './hope.ts';
import { goesByTime, hasOpenTime, type KeyDue, keysDue, type Window } from './key-spans.ts';

/** The most alerts for a window's keys that end on one day, and the most keys that wait for their holds to end. */
const MOST_ALERTS = 1_000;
const DAY_MS = 24 * HOUR_MS;

const LATEST = `SELECT number, start_time AS start, end_time AS end FROM cap_windows
  WHERE campaign = ? AND cap = ? AND kind <> 'flights' ORDER BY number DESC LIMIT 1`;

export interface KeyBook extends Watched {
  desk: Writer;
  key: number;
  caps: { accountOf(window: number, key: string): CapAccount };
}

function tell(
  { desk, key: campaign, settings, totals }: KeyBook,
  owed: KeyOwed,
  stage: string,
  what: string,
  spent: number,
): void {
  const { cap, key, window, min, end } = owed;
  const { name: resource, decimals = 0 } = settings.resources[owed.resource] ?? {};
  const lot = ['window', window, 'off-target', Math.floor(end / DAY_MS)];
  const raised = countRaised(desk.db, campaign, lot);
  if (raised >= MOST_ALERTS) return;
  const amounts = `${formatUnits(spent, decimals)} of ${formatUnits(min, decimals)} ${resource ?? 'grants'}`;
  const last = raised === MOST_ALERTS - 1 ? ' This cap raises no more such alerts for keys that end on that day.' : '';
  const detail = `The key ${quote(key)} of the cap ${quote(cap)} ${what}: it has had ${amounts}.${last}`;
  const scope = [...lot, key, min, end, stage];
  raise(desk.db, campaign, { kind: 'off-target', scope, time: totals.time, resource, cap, key, detail });
}

/** For a key whose time is over. False while open holds could make it good. */
function settle(book: KeyBook, owed: KeyOwed, mayWait: boolean): boolean {
  const [spent, held] = book.caps.accountOf(owed.window, owed.key);
  const { met } = minimumVerdict(owed.min, spent, mayWait ? held : 0, true);
  if (met === false) tell(book, owed, 'final', 'ended short of its min', spent);
  return met !== null;
}

export function settleKeys(book: KeyBook, watch: KeyWatch): void {
  watch.waiting = watch.waiting.filter((owed) => !settle(book, owed, true));
}

function lookAt(book: KeyBook, watch: KeyWatch, cap: Cap, due: KeyDue, isClosing: boolean): void {
  const { settings, totals } = book;
  const { own, window, span } = due;
  const [[start, end], unit] = [span, goesByTime(settings, cap) ? 'time' : 'position'] as const;
  const [before, now] = [watch.looked[unit] ?? -Infinity, totals[unit] ?? -Infinity];
  if (before >= end || now < start) return;
  const lookOf = (at: number): number => Math.floor((LOOKS * (at - start)) / (end - start));
  const hasEnded = now >= end || isClosing;
  if ((!hasEnded && lookOf(now) === lookOf(before)) || !hasOpenTime(settings, due)) return;
  const owed = { cap: cap.name, resource: cap.resource, key: own.key, window, min: own.min, end };
  if (hasEnded) {
    if (!settle(book, owed, watch.waiting.length < MOST_ALERTS)) watch.waiting.push(owed);
    return;
  }
  const [spent, held] = book.caps.accountOf(window, own.key);
  const since = Math.max(start, watch.revised[unit] ?? -Infinity);
  const shareAt = (at: number): number => openShare(settings, own.flight, span, [start, at]);
  const progress = { share: shareAt(now), sinceShare: shareAt(since), elapsedMs: unit === 'time' ? now - since : null };
  const lump = Math.min(own.max, settings.resources[cap.resource]?.maxCost ?? 1);
  if (isMinimumLost(own.min, spent + held, lump, 0, progress))
    tell(
      book,
      owed,
      'early',
      `is on course to miss its min, with ${Math.round(100 * progress.share)}% of its time gone`,
      spent,
    );
}

/** Call it before any window or period that has ended is replaced. */
export function lookAtKeys(book: KeyBook, watch: KeyWatch, isClosing: boolean): void {
  const { desk, key, settings, totals } = book;
  const { horizon } = settings;
  const step = Math.min(lengthOf(horizon) / LOOKS, horizon.timeZone === null ? Infinity : HOUR_MS);
  watch.next = totals.position + step;
  desk.rows.capWindows.flush();
  for (const cap of settings.caps.filter((each) => minimumsOf(each).length > 0)) {
    const usual = statement<Window>(desk.db, LATEST).get(key, cap.name);
    if (!usual) continue;
    const isByPosition = horizon.timeZone !== null || !goesByTime(settings, cap);
    for (const due of keysDue(settings, cap, usual, latestWindow(desk.db, key, cap.name, true)?.number)) {
      lookAt(book, watch, cap, due, isClosing);
      if (isByPosition && due.span[1] > totals.position) watch.next = Math.min(watch.next, due.span[1]);
    }
  }
  watch.looked = { position: totals.position, time: totals.time };
}

/**
 * A revision may give new terms to a key whose time has begun. What it has had so far then says little, and its end
 * may now lie before the last look.
 */
export function noteRevision(before: Settings, { settings, totals }: Watched, watch: KeyWatch): void {
  for (const cap of settings.caps) {
    const [old, unit] = [
      before.caps.find(({ name }) => name === cap.name),
      goesByTime(settings, cap) ? 'time' : 'position',
    ] as const;
    if (minimumsOf(cap).length === 0) continue;
    const changed = changesOfCap(before.caps, cap).changed.filter(({ min }) => min > 0);
    const keys = new Set(changed.map(({ key }) => key));
    const had = new Map(old?.overrides.filter(({ key }) => keys.has(key)).map((own) => [own.key, own]));
    for (const own of changed) {
      const was = had.get(own.key);
      if (was?.min === own.min && isSame(was.flight, own.flight)) continue;
      const [start, end] = spanOfKey(settings, cap, own.flight, { start: -Infinity, end: Infinity });
      if (start < (totals[unit] ?? -Infinity)) watch.revised = { position: totals.position, time: totals.time };
      if (end <= (watch.looked[unit] ?? -Infinity)) watch.looked = { ...watch.looked, [unit]: end - 1 };
    }
  }
}
