/** The entries about a campaign as a whole. */
import { formatUnits, type Plan, slotAt, unitsPerWhole } from '@paceline/campaign';
import { addAmounts } from '@paceline/engine';
import type {
  CampaignOpened,
  CampaignRevised,
  ResourceExhausted,
  SpendAdjusted,
  StatusChanged,
} from '@paceline/schemas';
import { encodePlan } from '../store/records.ts';
import type { Book } from './book.ts';
import { encodeAmounts } from './round-rows.ts';

function recordTerms(book: Book, slots: number): void {
  book.desk.rows.plans.add(book.key, book.totals.step, JSON.stringify(book.settings), encodePlan(book.plan, slots));
}

function recordControl(
  book: Book,
  type: string,
  { id, actor, note }: Omit<StatusChanged, 'command'>,
  detail: string | null,
  amounts: string | null = null,
): void {
  const { step, rounds, time } = book.totals;
  book.desk.rows.controls.add(book.key, step, rounds, id, time, type, actor, note, detail, amounts);
}

export function opened(book: Book, entry: CampaignOpened): void {
  const { rows } = book.desk;
  const { id, feedback, preset, horizon, resources, rules } = entry.settings;
  rows.openings.add(book.key, book.desk.partition, id, book.totals.time, feedback, preset, horizon.timeZone, rules);
  resources.forEach(({ name, decimals }, position) => {
    rows.resources.add(book.key, position, name, decimals, unitsPerWhole(decimals));
  });
  recordTerms(book, 0);
  recordControl(book, 'open', entry, entry.document);
  book.sample();
}

/** `before` is the plan that the revision replaced. */
export function revised(book: Book, entry: CampaignRevised, before: Plan): void {
  book.totals.facts.revised = true;
  recordTerms(book, slotAt(before, book.totals.position) + 1);
  recordControl(book, 'revise', entry, entry.changes);
  book.sample();
}

export function statusChanged(book: Book, entry: StatusChanged): void {
  recordControl(book, entry.command, entry, null);
  book.totals.facts.paused ||= book.totals.paused;
  if (entry.command === 'close') book.solveWhole();
}

/** Spend outside any round: an adjustment, or an unmatched cost. */
export function adjusted(book: Book, type: 'adjust' | 'unmatched', entry: SpendAdjusted): void {
  const named = book.settings.resources.map(({ name, decimals }, i) => [
    name,
    formatUnits(entry.amounts[i]!, decimals),
  ]);
  const detail = JSON.stringify({ cost: Object.fromEntries(named.filter(([, amount]) => amount !== '0')) as object });
  recordControl(book, type, entry, detail, encodeAmounts(entry.amounts));
  addAmounts(book.tallies.ofSlot(slotAt(book.plan, book.totals.position)).spent, entry.amounts);
  book.totals.facts.adjusted = true;
}

export function exhausted({ key, totals, desk }: Book, { resource, round }: ResourceExhausted): void {
  desk.rows.exhaustions.add(key, totals.step, resource, round, totals.time);
}
