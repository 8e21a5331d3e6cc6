/** The entries about a campaign as a whole. */
import { formatUnits, type Remainder, remainderOf, slotAt, unitsPerWhole } from '@paceline/campaign';
import { addAmounts } from '@paceline/engine';
import type {
  CampaignOpened,
  CampaignRevised,
  ResourceExhausted,
  SpendAdjusted,
  StatusChanged,
} from '@paceline/schemas';
import { encodeTerms, type StoredTerms } from '../store/terms.ts';
import type { Book } from './book.ts';
import { encodeAmounts } from './round-rows.ts';

function recordTerms(book: Book, before: StoredTerms, remainder: Remainder | null, leastSlots: number): void {
  const { row, listedSlots } = encodeTerms(before, book, remainder, leastSlots);
  const { settings, slots, kept_slots, grid, kept_grid, actions, kept_actions, remainder: rest } = row;
  const lists = [slots, kept_slots, grid, kept_grid, actions, kept_actions];
  book.desk.rows.plans.add(book.key, book.totals.step, settings, ...lists, rest);
  book.listedSlots = listedSlots;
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
  recordTerms(book, book, remainderOf(book.settings, -Infinity, book.totals.spent), 0);
  recordControl(book, 'open', entry, entry.document);
  book.sample();
}

/** `before` is what the revision replaced. */
export function revised(book: Book, entry: CampaignRevised, before: StoredTerms): void {
  book.totals.facts.revised = true;
  const remainder = remainderOf(book.settings, entry.position, entry.spent);
  recordTerms(book, before, remainder, slotAt(before.plan, book.totals.position) + 1);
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
