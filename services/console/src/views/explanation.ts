/** Why a request got its decision, in words. */
import { traitsOf, VOID } from '@paceline/campaign';
import type { DecisionRecord, Prospect } from '../data/request.ts';
import { figure, grouped, percent } from '../figures.ts';
import { REASON_WORDS } from './vocabulary.ts';

/** Sentences name this many resources. */
const RESOURCES_NAMED = 4;

export function describeCost(cost: Prospect['cost']): string {
  const used = cost.filter(({ amount }) => amount > 0).map(({ resource, amount }) => `${figure(amount)} ${resource}`);
  return used.length === 0
    ? 'nothing'
    : used.slice(0, RESOURCES_NAMED).join(' and ') + (used.length > RESOURCES_NAMED ? ' and more' : '');
}

/** The reward that an action's cost had to earn at the round's prices. Null where that cost was not known or forecast, or no price applied. */
export function neededBy({ expectedCost, cost }: Prospect, decision: DecisionRecord): number | null {
  if (!decision.paced) return null;
  const known = expectedCost ?? (traitsOf(decision).holds ? null : cost);
  const priceOf = (name: string): number => decision.prices.find(({ resource }) => resource === name)?.price ?? 0;
  return known && known.reduce((sum, { resource, amount }) => sum + priceOf(resource) * amount, 0);
}

export function verdict({
  action,
  wantedAction,
  reason,
  limitingResource,
  limitingCap,
  bid,
  paced,
}: DecisionRecord): string {
  const outcome = action === VOID ? 'Void' : bid === null ? `Granted ${action}` : `Bid ${grouped(bid)}`;
  if (reason === 'chosen') return `${outcome}, as the ${paced ? 'learner' : 'caller'} wanted.`;
  const instead = wantedAction === action ? '' : ` in place of ${wantedAction}`;
  const limit = limitingCap ?? limitingResource;
  return `${outcome}${instead}, because ${REASON_WORDS[reason]?.because}${limit === null ? '' : ` (${limit})`}.`;
}

function prospect(decision: DecisionRecord, each: Prospect): string {
  const { action, reward, expectedCost, cost } = each;
  if (traitsOf(decision).bids) {
    const floor = decision.floor === null ? '' : ` No bid under ${figure(decision.floor)} could win.`;
    return `A win was worth a reward of ${figure(reward!)}${decision.auction === 'first-price' ? ', and would pay its whole bid' : ''}.${floor}`;
  }
  if (reward === null) return `${action} could cost up to ${describeCost(cost)}. This learner makes no forecast.`;
  const needed = neededBy(each, decision);
  const bar = needed !== null && needed > 0 ? `, so it had to earn ${figure(needed)} to be worth its cost` : '';
  const earn = `${expectedCost ? 'was expected to' : 'would'} earn ${figure(reward)}`;
  return `${action} ${earn} and cost ${describeCost(expectedCost ?? cost)}${bar}.`;
}

function obstacle(decision: DecisionRecord): string | null {
  const { reason, limitingCap, limitingKey, limitingResource, wantedAction, prospects, fallback } = decision;
  const wanted = prospects.find(({ action }) => action === wantedAction);
  if (!wanted || (limitingCap === null && limitingResource === null)) return null;
  const cap = `the cap ${limitingCap}${limitingKey ? ` for ${limitingKey}` : ''}`;
  const limit = limitingCap === null ? `the ${limitingResource} budget` : cap;
  if (reason === 'chosen') return `The bid was cut from ${describeCost(wanted.cost)} to fit ${limit}.`;
  if (limitingResource === null) return `${wantedAction} was not granted, since ${limit} allowed no more grants.`;
  const need = `${wantedAction} needed room for ${describeCost(wanted.cost.filter(({ resource }) => resource === limitingResource))}`;
  if (reason === 'held') return `${need}, and what was left of ${limit} was held for earlier grants.`;
  if (reason === 'ahead')
    return `${need}, which would have put ${limit} further ahead of its plan than maxAhead allows.`;
  const kept = fallback !== null && fallback !== wantedAction ? `, beyond anything kept back for ${fallback}` : '';
  return reason === 'budget' || reason === 'cap' ? `${need}, and ${limit} had too little left${kept}.` : null;
}

function pricing({ prices, hasPacedCaps, hasTargets, paced }: DecisionRecord): string {
  if (!paced) return 'The request was not paced, so no price applied.';
  const priced = prices.filter(({ price }) => price > 0).slice(0, RESOURCES_NAMED);
  const caps = hasPacedCaps ? ' A paced cap can raise the bar for its own key.' : '';
  const owed = prices.filter(({ price }) => price < 0).slice(0, RESOURCES_NAMED);
  const bonuses = owed.map(
    ({ resource, price }) => ` To reach its minimum, each ${resource} spent counted as a reward of ${figure(-price)}.`,
  );
  const rest = bonuses.join('') + caps;
  if (priced.length === 0)
    return hasTargets
      ? `No resource had a price above zero.${rest}`
      : `No budget was scarce, so any reward was worth its cost.${rest}`;
  const bars = priced.map(({ resource, price }) => `each ${resource} had to earn a reward of ${figure(price)}`);
  return `To keep to the plan${hasTargets ? ' and the targets' : ''}, ${bars.join(', and ')}. That is the price: a bar to clear, and never a charge.${rest}`;
}

export function explanation(decision: DecisionRecord): string[] {
  const { action, wantedAction, takenAction, prospects, mixture, reason } = decision;
  const named = new Set([wantedAction, action].filter((name) => name !== VOID));
  const told = named.size > 0 ? prospects.filter((each) => named.has(each.action)) : prospects.slice(0, 1);
  const drawn = mixture.findIndex((each) => each.action === wantedAction);
  const explores = drawn > 0 && (reason === 'chosen' || reason === 'declined');
  const best = mixture[0]?.action === VOID ? 'Doing nothing' : mixture[0]?.action;
  return [
    told.map((each) => prospect(decision, each)).join(' '),
    explores &&
      `${best} looked better. The learner also tries the others, in order to learn, and gave this one a chance of ${percent(mixture[drawn]!.probability)}.`,
    obstacle(decision),
    pricing(decision),
    takenAction !== null &&
      takenAction !== action &&
      `The caller took ${takenAction} instead. The reward and the cost here are for that.`,
  ].filter((text): text is string => Boolean(text));
}
