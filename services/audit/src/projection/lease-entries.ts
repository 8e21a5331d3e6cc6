/** The entries about leases, and about the requests that their holders decided. */
import { formatUnits, lengthOf } from '@paceline/campaign';
import { addAmounts, leasedReward } from '@paceline/engine';
import { quote } from '@paceline/messages';
import type { DemandSeen, Entry, LeaseMoved, LeaseSynced } from '@paceline/schemas';
import { raise } from '../store/alerts.ts';
import type { Book } from './book.ts';
import { bookSpend, recordControl } from './control-entries.ts';

/** A period's chart gets about this many points from syncs. */
const SAMPLES = 256;

export function demandSeen(book: Book, demand: DemandSeen): void {
  const { totals } = book;
  book.leases.counts = demand;
  if (demand.requests === 0) return;
  const leased = (totals.leased ??= { requests: 0, granted: 0, sampledAt: 0 });
  leased.requests += demand.requests;
  leased.granted += demand.granted;
  if (book.isInside(totals.position)) book.targets.leased(demand.requests);
}

export function leaseSynced(book: Book, entry: LeaseSynced): void {
  const { totals, plan } = book;
  book.leases.synced(entry);
  totals.prices = entry.terms.prices;
  if (!totals.leased || totals.position < totals.leased.sampledAt + lengthOf(plan) / SAMPLES) return;
  totals.leased.sampledAt = totals.position;
  book.sample();
}

/** Gives a leased request's reward to its slot or period. The fold has already added it to the campaign's total. */
export function earned(book: Book, entry: Extract<Entry, { type: 'CostUnmatched' | 'RewardRestated' }>): void {
  const [{ totals }, { reward, period }] = [book, leasedReward(entry)!];
  const ended = period === null ? undefined : book.periods.find(period);
  if (period === null) book.tallyAt(totals.position).reward += reward;
  else totals.period!.rewardBefore += reward;
  if (ended) ended.reward += reward;
  if (entry.type === 'RewardRestated') book.targets.leasedNews(period, entry.reward, entry.before, []);
  else book.targets.leasedNews(period, entry.leased!.isGrant ? reward : null, null, entry.amounts);
}

function tellExpired({ desk, key, totals, settings }: Book, { holder, spent }: LeaseMoved, syncedAt: number): void {
  const charge = settings.resources.map(({ name, decimals }, i) => `${formatUnits(spent[i]!, decimals)} ${name}`);
  const detail =
    `The holder ${quote(holder)} has not synced since ${new Date(syncedAt).toISOString()}, so its lease was charged ` +
    `${charge.join(' and ')}. That is corrected if it comes back.`;
  raise(desk.db, key, { kind: 'lease-expired', scope: ['step', totals.step], time: totals.time, key: holder, detail });
}

export function leaseMoved(book: Book, entry: LeaseMoved): void {
  const { lease: id, holder, cause, period, spent, held, keys } = entry;
  for (const key of keys) if (book.caps.has(key.window)) book.caps.move([key], () => [key.spent, key.held]);
  const ended = period === null ? undefined : book.periods.find(period);
  if (ended) addAmounts(ended.held, held);
  if (cause === 'synced') return;
  const syncedAt = book.leases.ended(entry);
  if (cause === 'expired') tellExpired(book, entry, syncedAt);
  if (spent.every((units) => units === 0)) return;
  const past = period === null ? undefined : ({ period, isPast: true } as const);
  const spend = { amounts: spent, context: null, caps: null };
  recordControl(book, `lease-${cause}`, { id, actor: holder, note: null }, null, spend, past);
  bookSpend(book, period, spent);
}
