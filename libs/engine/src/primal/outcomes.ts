/** Reads an outcome into units. Whether it fits its round is for the ledger to say. */
import { LIMITS, TAKE, traitsOf, VOID } from '@paceline/campaign';
import type { Command, OutcomeReported } from '@paceline/schemas';
import { Refusal } from '../refusal.ts';
import type { Catalog } from './catalog.ts';
import { checkKeyValues } from './context.ts';

function checkComplete({ settings }: Catalog, { cost, reward, won, options, action, taken }: Command): Refusal | null {
  if (action !== null && action.length > LIMITS.nameLength)
    return new Refusal('bad-action', 'no action has so long a name');
  if (traitsOf(settings).showsAll && !options) {
    return new Refusal('missing-field', 'an outcome needs "options" with full feedback');
  }
  if (traitsOf(settings).bids && options && options.length !== 1) {
    return new Refusal('bad-action', 'an auction has exactly one option, whose cost is the price to beat');
  }
  if (!cost && !options && reward === null && won === null && taken === null) {
    return new Refusal('missing-field', 'an outcome needs "cost", "reward", "options" or "won"');
  }
  return null;
}

function checkTaken(catalog: Catalog, taken: string): Refusal | null {
  const { settings } = catalog;
  if (taken === VOID) return null;
  if (traitsOf(settings).bids && settings.actions.length === 0 && taken !== TAKE)
    return new Refusal('bad-action', `in an auction, "taken" is "${TAKE}" for a bid or "${VOID}" for none`);
  const limit = catalog.limitOf(taken);
  return limit instanceof Refusal ? limit : null;
}

/** The round is left at 0 for the caller to fill in. */
export function readOutcome(
  catalog: Catalog,
  command: Command,
): ({ type: 'OutcomeReported' } & OutcomeReported) | Refusal {
  const { id, reward, action, won, taken, at, context } = command;
  const refusal =
    checkComplete(catalog, command) ??
    checkKeyValues(catalog.settings, context, false) ??
    (taken === null ? null : checkTaken(catalog, taken)) ??
    (reward === null ? null : catalog.checkReward(reward));
  if (refusal) return refusal;
  const cost = command.cost && catalog.amounts(command.cost, catalog.zeros);
  if (cost instanceof Refusal) return cost;
  const billionths = command.cost && catalog.billionths(command.cost);
  if (won === false && (billionths || cost?.some((units) => units > 0)))
    return new Refusal('bad-amount', 'a lost auction costs nothing');
  const options = command.options && catalog.options(command.options);
  if (options instanceof Refusal) return options;
  const fractions = command.options && catalog.fractions(command.options);
  return {
    type: 'OutcomeReported',
    id,
    round: 0,
    cost,
    reward,
    action,
    won,
    options,
    taken,
    billionths,
    fractions,
    at,
    context,
  };
}
