/** What an outcome says that is new about its round, and how a cost replaces its hold. */
import { formatUnits, traitsOf, VOID } from '@paceline/campaign';
import { hashOptions } from '@paceline/hashing';
import { quote } from '@paceline/messages';
import type { Option, OutcomeReported, Settings, Settlement } from '@paceline/schemas';
import { later } from '../later.ts';
import { Refusal } from '../refusal.ts';
import { checkBooking } from './account.ts';
import { billedCost, takesUnmatched } from './bills.ts';
import { type Books, isEarlier } from './books.ts';
import type { Round } from './round.ts';

/** Each part is null unless it is new. */
export interface News {
  cost: number[] | null;
  reward: number | null;
  won: boolean | null;
  options: Option[] | null;
  taken: string | null;
}

type Facts = Omit<News, 'taken'>;

/** Amounts as a command would state them, to put them on record in a rejection. */
export function describeAmounts({ resources }: Settings, amounts: readonly number[]): string {
  return JSON.stringify(
    Object.fromEntries(resources.map(({ name, decimals }, i) => [name, formatUnits(amounts[i]!, decimals)])),
  );
}

/**
 * A logged cost is the price to beat, and a bid above it wins. Unless the outcome says otherwise, a win earns what the
 * request said it was worth, and pays that price, or at first price its bid.
 */
function readAuction(
  { firstPrice }: Settings,
  round: Round,
  { cost, reward, won: stated, options }: OutcomeReported,
): Facts | Refusal {
  const price = cost ?? options?.[0]!.cost ?? null;
  const won = stated ?? (cost ? true : price && round.action !== VOID ? round.amounts[0]! > price[0]! : null);
  if (won === null) return { cost: null, reward, won, options };
  if (!won) return { cost: [0], reward: 0, won, options };
  const paid = firstPrice ? (cost ?? (round.cost?.[0] ? round.cost : round.amounts)) : price!;
  if (paid.length === 0) return new Refusal('missing-field', 'a win needs its "cost", since no bid was granted');
  return { cost: paid, reward: reward ?? round.reward ?? round.value, won, options };
}

/** An action that the options lack earned nothing and cost nothing. */
function readActions(done: string, nothing: number[], { cost, reward, options }: OutcomeReported): Facts {
  if (!options) return { cost, reward, won: null, options };
  const own = options.find(({ action }) => action === done);
  return {
    cost: cost ?? own?.cost ?? nothing,
    reward: reward ?? own?.reward ?? 0,
    won: null,
    options,
  };
}

/** A grant that was not used is settled at nothing. */
function readVoid(round: Round, nothing: number[], { cost, reward, won, options }: OutcomeReported): Facts | Refusal {
  const isUnused = round.action !== VOID;
  if (!won && !reward && !cost?.some((units) => units > 0))
    return { cost: isUnused ? nothing : null, reward: isUnused ? 0 : null, won: null, options };
  if (isUnused) return new Refusal('wrong-action', 'void was taken, which costs and earns nothing');
  return new Refusal(
    'wrong-action',
    'the decision was void, which costs and earns nothing; book other spend with adjust',
  );
}

function checkSameCost(settings: Settings, booked: readonly number[], cost: readonly number[]): Refusal | null {
  if (cost.every((units, i) => units === booked[i])) return null;
  return new Refusal('conflict', `the cost is already ${describeAmounts(settings, booked)}; correct it with adjust`);
}

/** For an outcome whose request is not known: the cost to book as unmatched, or null for a repeat. Changes nothing. */
export function readUnmatched(
  books: Books,
  { id, cost }: OutcomeReported,
  time: number | null,
): number[] | null | Refusal {
  const { settings, bills, clock } = books;
  const billed = cost && bills && billedCost(bills, id, settings, later(clock, time));
  if (billed) return checkSameCost(settings, billed, cost);
  if (cost?.some((units) => units > 0) && takesUnmatched(settings)) return checkBooking(books.accounts, cost) ?? cost;
  return new Refusal('unknown-request', 'no request with this id is known, or it was forgotten');
}

/** What was done is said once, and no later than its cost. */
function checkTaken({ taken: known, action, cost }: Round, taken: string | null): Refusal | null {
  const settled = known ?? (cost ? action : taken);
  if (taken === null || taken === settled) return null;
  return new Refusal('conflict', `${quote(settled!)} is already on record as taken; correct its cost with adjust`);
}

function readFacts({ settings }: Books, round: Round, outcome: OutcomeReported): Facts | Refusal {
  const [done, nothing] = [outcome.taken ?? round.taken ?? round.action, settings.resources.map(() => 0)];
  if (done === VOID) return readVoid(round, nothing, outcome);
  return traitsOf(settings).bids ? readAuction(settings, round, outcome) : readActions(done, nothing, outcome);
}

/** Checks an outcome against its round, and changes nothing. */
export function readNews(books: Books, round: Round, outcome: OutcomeReported): News | Refusal {
  if (outcome.action !== null && outcome.action !== round.action) {
    return new Refusal('wrong-action', `${quote(round.action)} was granted, not ${quote(outcome.action)}`);
  }
  const facts = checkTaken(round, outcome.taken) ?? readFacts(books, round, outcome);
  if (facts instanceof Refusal) return facts;
  const news: News = Object.assign(facts, { taken: round.taken === undefined ? outcome.taken : null });
  if (news.cost && round.cost) {
    const conflict = checkSameCost(books.settings, round.cost, news.cost);
    if (conflict) return conflict;
    news.cost = news.won = null;
  }
  if (news.reward !== null && round.reward !== null) {
    if (news.reward !== round.reward) return new Refusal('conflict', `the reward is already ${round.reward}`);
    news.reward = null;
  }
  if (news.options && round.optionsHash !== null) {
    if (hashOptions(news.options) !== round.optionsHash)
      return new Refusal('conflict', 'other options were already reported');
    news.options = null;
  }
  if (isEarlier(books, round.round)) return news;
  // A correction can undo a timeout's charge that an adjustment has already refunded.
  return (news.cost && checkBooking(books.accounts, toBook(round, news.cost))) ?? news;
}

function toBook({ hold, amounts }: Round, cost: number[]): number[] {
  return hold === 'charged' ? cost.map((units, i) => units - amounts[i]!) : cost;
}

/** A cost is booked in full, whatever was held, since the money is gone. */
export function settlementOf(round: Round, cost: number[]): Settlement {
  const { hold, amounts } = round;
  const late = hold === 'charged' || hold === 'released';
  return { cost, booked: toBook(round, cost), released: hold === 'open' ? amounts : [], late };
}
