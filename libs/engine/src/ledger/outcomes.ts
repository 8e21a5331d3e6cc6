/** What an outcome says that is new about its round. Nothing here changes the books. */
import { traitsOf, VOID } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Option, OutcomeReported, Settings } from '@paceline/schemas';
import { optionsHash } from '../options-hash.ts';
import { Refusal } from '../refusal.ts';
import { billionthsOf, type Cost, isAboveZero } from './fractions.ts';
import { describeAmounts } from './missed-costs.ts';
import type { Round } from './round.ts';

/** Each part is null unless it is new. */
export interface News {
  cost: Cost | null;
  reward: number | null;
  /** The reward only follows from the cost, so one that is stated replaces it. */
  isAssumed: boolean;
  won: boolean | null;
  options: Option[] | null;
  taken: string | null;
}

type Facts = Pick<News, 'cost' | 'reward' | 'isAssumed' | 'won'>;

/** As much of a round as it takes to read its outcome. */
type Granted = Pick<Round, 'action' | 'amounts' | 'value' | 'cost' | 'isPaid' | 'isOtherAuction'>;

const whole = (units: number[]): Cost => ({ units, billionths: null });

export function statedCost({ cost, billionths }: OutcomeReported): Cost | null {
  return cost && { units: cost, billionths };
}

function costOfOption({ options, fractions }: OutcomeReported, index: number): Cost | null {
  const option = options?.[index];
  return option ? { units: option.cost, billionths: billionthsOf(fractions, index) } : null;
}

/**
 * A logged cost is the price to beat, and a bid above it wins. Unless the outcome says otherwise, a win earns what the
 * request said it was worth, and pays that price, or at first price its bid.
 */
function readAuction({ firstPrice }: Settings, round: Granted, outcome: OutcomeReported): Facts | Refusal {
  const [{ reward }, cost] = [outcome, statedCost(outcome)];
  const price = cost ?? costOfOption(outcome, 0);
  const won =
    outcome.won ?? (cost ? true : price && round.action !== VOID ? round.amounts[0]! > price.units[0]! : null);
  if (won === null) return { cost: null, reward, isAssumed: false, won };
  if (!won) return { cost: whole([0]), reward: 0, isAssumed: true, won };
  const paysBid = firstPrice !== round.isOtherAuction;
  const paid = paysBid ? (cost ?? whole(round.isPaid ? round.cost! : round.amounts)) : price;
  if (!paid) return new Refusal('missing-field', 'a won auction needs its "cost"');
  if (paid.units.length === 0) return new Refusal('missing-field', 'a win needs its "cost", since no bid was granted');
  return { cost: paid, reward: reward ?? round.value, isAssumed: reward === null, won };
}

/** An action that the options lack earned nothing and cost nothing. A call that failed may yet be made good. */
function readActions(done: string, nothing: Cost, outcome: OutcomeReported): Facts {
  const { options } = outcome;
  const own = options?.findIndex(({ action }) => action === done) ?? -1;
  const cost = statedCost(outcome) ?? (options && (costOfOption(outcome, own) ?? nothing));
  const reward = outcome.reward ?? (options && (options[own]?.reward ?? 0));
  return { cost, reward, isAssumed: reward === 0 && cost !== null && !isAboveZero(cost), won: null };
}

/** A grant that was not used is settled at nothing. */
function readVoid(round: Granted, nothing: Cost, outcome: OutcomeReported): Facts | Refusal {
  const [isUnused, cost] = [round.action !== VOID, statedCost(outcome)];
  if (!outcome.won && !outcome.reward && !(cost && isAboveZero(cost)))
    return { cost: isUnused ? nothing : null, reward: isUnused ? 0 : null, isAssumed: true, won: null };
  if (isUnused) return new Refusal('wrong-action', 'void was taken, which costs and earns nothing');
  return new Refusal(
    'wrong-action',
    'the decision was void, which costs and earns nothing; book other spend with adjust',
  );
}

export function readFacts(settings: Settings, round: Granted, done: string, outcome: OutcomeReported): Facts | Refusal {
  const nothing = whole(settings.resources.map(() => 0));
  if (done === VOID) return readVoid(round, nothing, outcome);
  return traitsOf(settings).bids ? readAuction(settings, round, outcome) : readActions(done, nothing, outcome);
}

export function checkSameCost(settings: Settings, booked: readonly number[], cost: readonly number[]): Refusal | null {
  if (cost.every((units, i) => units === booked[i])) return null;
  return new Refusal('conflict', `the cost is already ${describeAmounts(settings, booked)}; correct it with adjust`);
}

/** What was done is said once, and no later than its cost. */
function checkTaken({ taken: known, action, cost }: Round, taken: string | null): Refusal | null {
  const settled = known ?? (cost ? action : taken);
  if (taken === null || taken === settled) return null;
  return new Refusal('conflict', `${quote(settled!)} is already on record as taken; correct its cost with adjust`);
}

/** What was done, as far as this outcome goes. A grant that was given up as unused may be paid for after all. */
function doneIn(round: Round, outcome: OutcomeReported): string {
  const cost = statedCost(outcome);
  const isUsedAfterAll = round.taken === VOID && (outcome.won || (cost && isAboveZero(cost)));
  return outcome.taken ?? (isUsedAfterAll ? round.action : (round.taken ?? round.action));
}

/** The reward stands, unless it was only assumed. Changes `news`. */
function mergeReward(round: Round, news: News, replacesCost: boolean): Refusal | null {
  if (news.reward === null || round.reward === null) return null;
  const isNews = news.isAssumed
    ? !round.isStated && news.cost !== null && news.reward !== round.reward
    : !round.isStated || (replacesCost && news.reward !== round.reward);
  if (isNews) return null;
  if (!news.isAssumed && news.reward !== round.reward)
    return new Refusal('conflict', `the reward is already ${round.reward}`);
  news.reward = null;
  return null;
}

/** Reports may come in any order, so a cost of 0 gives way to one above it, whichever is first. */
export function readNews(settings: Settings, round: Round, outcome: OutcomeReported): News | Refusal {
  const { action, at, context } = outcome;
  if (action !== null && action !== round.action && at === null && context === null)
    return new Refusal('wrong-action', `${quote(round.action)} was granted, not ${quote(action)}`);
  const done = doneIn(round, outcome);
  const facts = readFacts(settings, round, done, outcome);
  if (facts instanceof Refusal) return facts;
  const isSaid = outcome.taken !== null || round.taken !== null;
  const taken = isSaid && done !== round.taken ? done : null;
  const news: News = Object.assign(facts, { options: outcome.options, taken });
  if (news.options && round.optionsHash !== null) {
    if (optionsHash(news.options, settings) !== round.optionsHash)
      return new Refusal('conflict', 'other options were already reported');
    news.options = null;
  }
  const pays = news.cost !== null && isAboveZero(news.cost);
  const replaces = round.cost !== null && !round.isPaid && (pays || (round.isLost && news.won === true));
  const isOvertaken = news.cost !== null && !pays && round.isPaid && traitsOf(settings).holds;
  if (isOvertaken) return { ...news, cost: null, reward: null, won: null, taken: null };
  if (!replaces) {
    const conflict =
      checkTaken(round, outcome.taken) ??
      (news.cost && round.cost && checkSameCost(settings, round.cost, news.cost.units));
    if (conflict) return conflict;
    if (round.cost) news.cost = news.won = null;
  }
  return mergeReward(round, news, replaces) ?? news;
}
