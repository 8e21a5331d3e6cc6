/** The entries about a campaign as a whole. */
import { BY_ACTION, formatUnits, padded, unitsPerWhole, valueIn } from '@paceline/campaign';
import { addAmounts, onAdjustment } from '@paceline/engine';
import type {
  CampaignOpened,
  CampaignRevised,
  ResourceExhausted,
  SpendAdjusted,
  StatusChanged,
} from '@paceline/schemas';
import { openedFile, revisedFile } from '../store/files.ts';
import { storedFile } from '../store/lookups.ts';
import type { Extra } from '../store/records.ts';
import type { StoredTerms } from '../store/terms.ts';
import type { Book } from './book.ts';
import { spendInEnded } from './ended-periods.ts';
import { dayOf } from './offsets.ts';
import { countOutcome } from './outcome-entries.ts';
import { encodeAmounts, encodeExtra } from './round-rows.ts';
import { recordChange, recordStart } from './term-rows.ts';

export function recordControl(
  book: Book,
  type: string,
  { id, actor, note }: Omit<StatusChanged, 'command'>,
  detail: string | null,
  spend?: Pick<SpendAdjusted, 'amounts' | 'context' | 'caps'>,
  more?: Extra,
): void {
  const { step, rounds, time, period } = book.totals;
  const [amounts, extra] = [
    spend ? encodeAmounts(spend.amounts) : null,
    encodeExtra(period, spend?.context ?? null, spend?.caps ?? null, null, more),
  ];
  book.offsets.note(time);
  book.desk.rows.controls.add(book.key, step, rounds, id, time, type, actor, note, detail, amounts, extra);
  if (!spend) return;
  const [{ context }, day] = [spend, book.offsets.dayAt(time)];
  const [action, requestDay] = [
    book.spend.textOf(valueIn(context, BY_ACTION)),
    more?.localAt === undefined ? day : dayOf(more.localAt),
  ];
  book.spend.add(
    { context, action, requestDay, period: more?.period ?? period?.number ?? 1 },
    { step, day, kind: type, amounts: spend.amounts },
  );
}

function addResources({ desk, key, settings }: Book, from: number): void {
  for (const [position, { name, decimals, pace }] of [...settings.resources.entries()].slice(from))
    desk.rows.resources.add(key, position, name, decimals, unitsPerWhole(decimals), Number(pace));
}

export function opened(book: Book, entry: CampaignOpened): void {
  const { rows } = book.desk;
  const { id, feedback, preset, horizon } = entry.settings;
  rows.openings.add(
    book.key,
    book.desk.partition,
    id,
    book.totals.time,
    feedback,
    preset,
    horizon.timeZone,
    book.format,
  );
  addResources(book, 0);
  recordStart(book, { ...book.settings, caps: [] });
  recordControl(book, 'open', entry, entry.document);
  book.file = { step: book.totals.step, stored: openedFile(id, entry.document) };
  book.sample();
}

export function revised(book: Book, entry: CampaignRevised, before: StoredTerms): void {
  const [{ totals, settings }, known] = [book, before.settings.resources.length];
  const { period } = totals;
  addResources(book, known);
  totals.prices = padded(totals.prices, settings);
  if (period) [period.stated, period.carried] = [entry.stated ?? undefined, padded(period.carried, settings)];
  recordChange(book, before, entry.replans ? entry : null);
  recordControl(book, 'revise', entry, entry.changes, undefined, entry.replans ? undefined : { keepsPlan: true });
  const file = book.file?.stored ?? storedFile(book.desk.db, book.key);
  if (file) book.file = { step: book.totals.step, stored: revisedFile(file, entry.changes, period?.number ?? 1) };
  book.sample();
}

export function statusChanged(book: Book, entry: StatusChanged): void {
  recordControl(book, entry.command, entry, null);
  book.totals.facts.paused ||= book.totals.paused;
  if (entry.command === 'close') book.solveWhole();
}

/** `period` is null for the present one. */
export function bookSpend(book: Book, period: number | null, amounts: readonly number[]): void {
  if (period !== null) return spendInEnded(book, period, amounts);
  addAmounts(book.tallyAt(book.totals.position).spent, amounts);
  book.totals.facts.adjusted = true;
}

function detailOf({ settings }: Book, { amounts, context, backdated }: SpendAdjusted): string {
  const named = settings.resources.map(({ name, decimals }, i) => [name, formatUnits(amounts[i]!, decimals)]);
  return JSON.stringify({
    cost: Object.fromEntries(named.filter(([, amount]) => amount !== '0')) as object,
    context: context ?? undefined,
    at: backdated ? new Date(backdated.at).toISOString() : undefined,
  });
}

/** Spend outside any round: an adjustment, an unmatched cost, or a request that a holder decided, with its reward. */
export function adjusted(
  book: Book,
  type: 'adjust' | 'unmatched' | 'lease',
  entry: SpendAdjusted,
  reward?: number,
): void {
  const { backdated } = entry;
  const past = backdated?.period ? ({ period: backdated.period, isPast: true } as const) : undefined;
  const dated = backdated ? { localAt: backdated.at + backdated.utcOffsetMs, ...past } : undefined;
  const more = reward === undefined ? dated : { ...dated, reward };
  recordControl(book, type, entry, type === 'lease' ? null : detailOf(book, entry), entry, more);
  const names = [...new Set(backdated?.caps.map(({ cap }) => cap))];
  const earlierKeys =
    backdated?.caps.flatMap((use) => book.caps.place(use, backdated.at, names.indexOf(use.cap))) ?? [];
  book.caps.move([...(entry.caps ?? []), ...earlierKeys], onAdjustment(entry.amounts));
  if (type !== 'adjust') countOutcome(book, false, entry.amounts[0]!);
  bookSpend(book, past?.period ?? null, entry.amounts);
}

export function exhausted({ key, totals, desk }: Book, { resource, round }: ResourceExhausted): void {
  desk.rows.exhaustions.add(key, totals.step, resource, round, totals.time);
}
