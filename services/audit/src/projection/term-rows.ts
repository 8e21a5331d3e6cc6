/** Records a campaign's settings and plan each time that they change, as `store/terms.ts` describes. */
import { type Remainder, remainderOf, slotAt } from '@paceline/campaign';
import type { Repeat, Replan, Settings } from '@paceline/schemas';
import { statement } from '../store/lookups.ts';
import type { PeriodTotals } from '../store/records.ts';
import { encodeTerms, type StoredTerms } from '../store/terms.ts';
import type { Book } from './book.ts';

const ROWS_AFTER = 'SELECT count(*) FROM plans WHERE campaign = ? AND step > ?';
const SHIFT_AT = 'SELECT shift FROM plan_repeats WHERE campaign = ? AND step = ?';
const LATEST_REMAINDER = 'SELECT remainder FROM plans WHERE campaign = ? AND step >= ? ORDER BY step DESC LIMIT 1';

function readValue<Value>({ desk: { db, rows }, key }: Book, sql: string, step: number): Value | undefined {
  rows.plans.flush();
  rows.repeats.flush();
  return statement<Value>(db, sql).pluck().get(key, step);
}

function noteBounds({ totals: { period }, settings }: Book): void {
  if (period) [period.start, period.end] = [settings.horizon.edges[0]!, settings.horizon.edges.at(-1)!];
}

function recordTerms(book: Book, before: StoredTerms, remainder: Remainder | null, leastSlots: number): void {
  const { step, period } = book.totals;
  noteBounds(book);
  const { row, listedSlots } = encodeTerms(before, book, remainder, leastSlots, book.format);
  const { settings, slots, kept_slots, grid, kept_grid, actions, kept_actions, remainder: rest, caps, kept_caps } = row;
  const lists = [slots, kept_slots, grid, kept_grid, actions, kept_actions, rest, caps, kept_caps];
  book.desk.rows.plans.add(
    book.key,
    step,
    settings,
    ...lists,
    period?.number ?? 1,
    book.firstSlot,
    period?.firstStep ?? 0,
  );
  book.caps.limit(before.settings.caps, book.settings.caps, book.format);
  if (JSON.stringify(before.settings.labels) !== JSON.stringify(book.settings.labels)) book.spend.relabel();
  book.listedSlots = listedSlots;
}

/** The whole budgets, spread over the whole horizon. */
function wholeRemainder(settings: Settings): Remainder | null {
  return remainderOf(
    settings,
    -Infinity,
    settings.resources.map(() => 0),
  );
}

/** At the opening, or as a period begins. */
export function recordStart(book: Book, before: Settings): void {
  recordTerms(book, { ...book, settings: before, listedSlots: null }, wholeRemainder(book.settings), 0);
}

/** The rows of a period that was revised hold only changes, so the one after it is stored whole. */
export function recordRepeat(book: Book, before: Settings, ended: PeriodTotals, { shift, budgets }: Repeat): void {
  const { step, period } = book.totals;
  // The first period counts from step 0, which is before the opening's own row.
  const revisions = readValue<number>(book, ROWS_AFTER, ended.firstStep)! - Number(ended.firstStep === 0);
  if (revisions > 0) return recordStart(book, before);
  const shiftBefore = readValue<number>(book, SHIFT_AT, ended.firstStep) ?? 0;
  noteBounds(book);
  book.desk.rows.repeats.add(
    book.key,
    step,
    period!.number,
    book.firstSlot,
    shiftBefore + shift,
    JSON.stringify(budgets),
  );
  book.listedSlots = null;
}

/** The first row of a period that repeats another builds on that one's actions and caps, but not on its times. */
function withoutTimes({ settings, plan }: StoredTerms): StoredTerms {
  return { settings: { ...settings, horizon: { ...settings.horizon, edges: [] } }, plan, listedSlots: 0 };
}

/** `before` are the terms until now. With no `replan`, the plan stays as it was. */
export function recordChange(book: Book, before: StoredTerms, replan: Replan | null): void {
  const { settings, totals } = book;
  totals.facts.revised = true;
  const stored = readValue<string | null>(book, LATEST_REMAINDER, totals.period?.firstStep ?? 0);
  const isRepeat = stored === undefined;
  const latest = isRepeat ? wholeRemainder(before.settings) : (JSON.parse(stored ?? 'null') as Remainder | null);
  // The stored slots lack a resource that is added, so the terms are then stored whole.
  const isWider = settings.resources.length > before.settings.resources.length;
  const base = isWider ? { ...before, listedSlots: null } : isRepeat ? withoutTimes(before) : before;
  const remainder = replan ? remainderOf(settings, replan.position, replan.spent) : latest;
  recordTerms(book, base, remainder, slotAt(before.plan, totals.position) + 1);
}
