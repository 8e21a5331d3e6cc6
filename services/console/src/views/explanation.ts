/** Why a request got its decision. Each sentence is read from its round's record, and none is a guess. */
import { traitsOf, VOID } from '@paceline/campaign';
import type { DecisionRecord, Prospect } from '../data/request.ts';
import { figure, grouped, moment, percent } from '../figures.ts';
import { REASON_WORDS } from '../vocabulary.ts';
import { type Sentence, sentences } from './parts.ts';

/** Sentences name this many resources. */
const RESOURCES_NAMED = 4;
/** With any other reason, the ledger did not look at what the pacer wanted. */
const WEIGHED = ['chosen', 'declined', 'budget', 'cap', 'held', 'ahead', 'closed-slot'];

export function describeCost(cost: Prospect['cost']): string {
  const used = cost
    .filter(({ amount }) => amount > 0)
    .map(({ resource, amount }) => `${grouped(Number(amount.toPrecision(15)))} ${resource}`);
  return used.length === 0
    ? 'nothing'
    : used.slice(0, RESOURCES_NAMED).join(' and ') + (used.length > RESOURCES_NAMED ? ' and more' : '');
}

export function verdict({ action, wantedAction, reason, bid }: DecisionRecord): string {
  const outcome = action === VOID ? 'Void' : bid === null ? `Granted ${action}` : `Bid ${grouped(bid)}`;
  if (reason === 'chosen') return `${outcome}.`;
  if (reason === 'declined' && action !== VOID) return `${outcome} as the fallback, because the pacer chose nothing.`;
  const instead = wantedAction !== action && WEIGHED.includes(reason) ? ` in place of ${wantedAction}` : '';
  return `${outcome}${instead}, because ${REASON_WORDS[reason]!.because}.`;
}

function result({ bid, won, spend, holds }: DecisionRecord): Sentence {
  if (bid === null) return null;
  const paid = spend.reduce((sum, { amount }) => sum + amount, 0);
  if (won !== null)
    return won
      ? `It won, and paid ${describeCost(spend.slice(0, 1).map((each) => ({ ...each, amount: paid })))}.`
      : 'It lost.';
  const fate = holds.length > 0 ? 'is still held' : `timed out, and was ${paid > 0 ? 'charged' : 'released'}`;
  return `No outcome has said whether it won. The bid ${fate}.`;
}

function drawing({ mixture, wantedAction }: DecisionRecord): Sentence {
  const rank = mixture.findIndex(({ action }) => action === wantedAction);
  const [first, drawn] = [mixture[0]!.action, wantedAction].map((action) =>
    action === VOID ? 'doing nothing' : action,
  );
  const { probability } = mixture[rank]!;
  if (rank > 0)
    return `The pacer ranked ${first} first, but drew ${drawn} at random, with a chance of ${percent(probability)}.`;
  return probability < 1 && `The pacer ranked ${first} first, and drew it with a chance of ${percent(probability)}.`;
}

function obstacle(decision: DecisionRecord): Sentence {
  const { reason, limitingCap, limitingResource, limit, wantedAction, prospects, fallback, timeZone } = decision;
  const wanted = prospects.find(({ action }) => action === wantedAction);
  if (!wanted || (limitingCap === null && limitingResource === null))
    return reason === 'held' && 'The campaign had the most open holds allowed.';
  const name =
    limitingCap === null ? `${limitingResource} budget` : `cap ${limitingCap}${limit?.key ? ` for ${limit.key}` : ''}`;
  if (reason === 'chosen')
    return `The bid was cut from ${describeCost(wanted.cost)} to fit the ${name}${limitingCap === null && decision.hasMaxAhead ? ' and maxAhead' : ''}.`;
  if (!limit || reason === 'closed-slot') return `The ${name} was in the way.`;
  const { max, remaining, retryAt } = limit;
  const retry = retryAt !== null && `The ledger's advice was to ask again at ${moment(retryAt, timeZone)}.`;
  if (limit.isOutsideFlight) return sentences(`The ${name} was outside its flight.`, retry);
  const unit = limitingResource ?? 'grants';
  if (remaining === null) return `The ${name} had a limit of ${grouped(max)} ${unit} then.`;
  const needed = traitsOf(decision).bids ? undefined : wanted.cost.find(({ resource }) => resource === unit);
  return sentences(
    needed && `${wantedAction} needed room for ${describeCost([needed])}.`,
    reason === 'ahead'
      ? `maxAhead left room for ${grouped(remaining)} ${unit}.`
      : `The ${name} had room for ${grouped(remaining)} of its ${grouped(max)} ${unit} then.`,
    needed &&
      needed.amount <= Number(remaining) &&
      fallback !== null &&
      `It was keeping that for the fallback, ${fallback}.`,
    retry,
  );
}

function prospect(decision: DecisionRecord, { action, reward, expectedCost, cost, tolls, charge }: Prospect): string {
  const keys = tolls.slice(0, RESOURCES_NAMED).map(({ resource, price }) => {
    const by = `${price > 0 ? 'raised' : 'lowered'} the price of ${resource === null ? 'a grant' : `each ${resource}`}`;
    return `Its paced keys ${by} by ${figure(Math.abs(price))}.`;
  });
  if (traitsOf(decision).bids)
    return sentences(
      `A win was worth a reward of ${figure(reward!)}${decision.auction === 'first-price' ? ', and would pay its whole bid' : ''}.`,
      decision.floor !== null && `No bid under ${figure(decision.floor)} could win.`,
      ...keys,
    );
  const offer =
    reward === null
      ? `could cost up to ${describeCost(cost)}`
      : `${expectedCost ? 'was expected to' : 'would'} earn ${figure(reward)} and cost ${describeCost(expectedCost ?? cost)}`;
  return sentences(
    `${action} ${offer}.`,
    ...keys,
    Boolean(charge) && `At the prices, its cost came to a reward of ${figure(charge!)}.`,
  );
}

function pricing({ prices, paced }: DecisionRecord): Sentence {
  if (!paced) return 'The request was not paced, so no price applied.';
  const priced = prices.filter(({ price }) => price !== 0).slice(0, RESOURCES_NAMED);
  const told = priced.map(({ resource, price }) =>
    price > 0
      ? `Each ${resource} had a price of ${figure(price)} in reward.`
      : `Each ${resource} spent counted as a reward of ${figure(-price)}.`,
  );
  return sentences(...told, priced.some(({ price }) => price > 0) && 'A price is a bar to clear, and never a charge.');
}

export function explanation(decision: DecisionRecord): string[] {
  const { action, wantedAction, takenAction, prospects, reason } = decision;
  const named = prospects.filter((each) => each.action === wantedAction || each.action === action);
  const weighing = (): Sentence[] => [
    obstacle(decision),
    drawing(decision),
    ...(named.length > 0 ? named : prospects.slice(0, 1)).map((each) => prospect(decision, each)),
    pricing(decision),
  ];
  return [
    result(decision),
    ...(WEIGHED.includes(reason) ? weighing() : []),
    takenAction !== null &&
      takenAction !== action &&
      `The caller took ${takenAction} instead. The reward and the cost here are for that.`,
  ].filter((text): text is string => Boolean(text));
}
