/** How entries move a campaign's money: in its accounts, in its past periods and by the hour. */
import { carriedOver, LIMITS } from '@paceline/campaign';
import type {
  CampaignRevised,
  CarriedChanged,
  CostCount,
  CostMissed,
  Entry,
  PeriodBegan,
  Settings,
} from '@paceline/schemas';
import { later } from '../later.ts';
import { addAmounts } from '../money.ts';
import { followTerms } from '../terms.ts';
import { lowerCeiling, openAccount } from './account.ts';
import type { Books } from './books.ts';
import { addSpend } from './hours.ts';
import { PastPeriods } from './past-periods.ts';
import { budgetsOf, leftOf } from './periods.ts';
import type { CampaignState } from './state.ts';

/** When money was spent or held. The period is null for the present one. */
export interface When {
  time: number | null;
  period: number | null;
}

/** `held` is taken if `sign` is 1, and given back if it is −1. Either list may be empty. */
export function move(
  { books, past }: CampaignState,
  { time, period }: When,
  spent: readonly number[],
  held: readonly number[],
  sign: 1 | -1,
): void {
  if (spent.length > 0) addSpend(books.hours, time, books.settings.horizon.timeZone, spent);
  if (period !== null) return past!.move(period, spent, held);
  for (let resource = 0; resource < books.accounts.length; resource++) {
    const account = books.accounts[resource]!;
    if (spent.length > 0) account.spent += spent[resource]!;
    if (held.length > 0) account.held += sign * held[resource]!;
    lowerCeiling(account);
  }
}

function statedIn(settings: Settings, { stated }: CampaignRevised | PeriodBegan, carried: readonly number[]): number[] {
  return stated ?? budgetsOf(settings).map((units, i) => units - carried[i]!);
}

export function revised({ books }: CampaignState, entry: Entry & CampaignRevised): void {
  if (books.settings.onTimeout === 'release' && entry.settings.onTimeout === 'charge')
    books.releasedUntil = books.clock;
  followTerms(books, entry);
  if (books.carried) books.stated = statedIn(books.settings, entry, books.carried);
  books.accounts.forEach((account, resource) => {
    account.budget = books.settings.resources[resource]!.budget;
    lowerCeiling(account);
  });
}

/** A late cost is not a lowered budget: where the present period has already spent that money, it is overrun. */
export function carriedChanged({ books, past }: CampaignState, entry: Extract<Entry, CarriedChanged>): void {
  const { changes, budgets } = entry;
  past!.carry(changes);
  books.carried = [...books.carried!];
  addAmounts(books.carried, changes.at(-1)!);
  books.accounts.forEach((account, resource) => {
    account.ceiling += budgets[resource]! - account.budget;
    account.budget = budgets[resource]!;
  });
  followTerms(books, entry);
}

export function renewed(campaign: CampaignState, entry: Entry & PeriodBegan, time: number | null): void {
  const { books, rounds } = campaign;
  const past = (campaign.past ??= new PastPeriods(books.accounts.length));
  followTerms(books, entry);
  const [{ settings }, stated] = [books, statedIn(books.settings, entry, entry.carried)];
  const ends = [...entry.skipped, settings.horizon.edges[0]!];
  let [spent, left, passed] = [books.accounts.map((account) => account.spent), leftOf(books), entry.carriedOut];
  for (const edge of ends) {
    const end = settings.horizon.timeZone === null ? (later(books.clock, time) ?? -Infinity) : edge;
    past.add({ end, lastRound: rounds.count, spent, left, passed });
    [spent, left] = [spent.map(() => 0), passed.map((units, i) => stated[i]! + units)];
    passed = left.map((units, i) => carriedOver(settings.renewal!, stated[i]!, units));
  }
  Object.assign(books, { stated, carried: entry.carried, roundsBefore: rounds.count, stopped: false });
  books.accounts = settings.resources.map(({ budget }) => openAccount(budget));
}

export function noteMissed(books: Books, { rejected, amounts }: CostMissed): void {
  const none = (): CostCount => ({ count: 0, amounts: amounts.map(() => 0) });
  const missed = (books.missed ??= { rejected: none(), unsure: none() });
  const costs = rejected === null ? missed.unsure : missed.rejected;
  costs.count++;
  costs.amounts = costs.amounts.map((units, i) => Math.min(LIMITS.units, units + amounts[i]!));
}
