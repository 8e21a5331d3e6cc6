/** Reads a request into the candidates that the learner chooses among. */
import { LIMITS, TAKE, traitsOf, unpadded } from '@paceline/campaign';
import { hashNumber } from '@paceline/hashing';
import type { Candidate, Command, Conditions, Fractions, Option } from '@paceline/schemas';
import { optionsHash } from '../options-hash.ts';
import { Refusal } from '../refusal.ts';
import { type Catalog, checkDistinct } from './catalog.ts';
import { checkKeyValues, hashContext } from './context.ts';

export interface Request {
  candidates: Candidate[];
  /** Of what the request states, so that a repeat still matches after a revision. It is part of the stored format. */
  hash: number;
  /** Why the present settings refuse it, unless it is a repeat of one that earlier settings took. */
  objection?: Refusal | null;
  conditions?: Conditions;
  /** By action, where an upfront cost is finer than a unit. */
  billionths?: Map<string, number[]>;
}

/** `ranked` are the request's candidates in the learner's order. */
export function fractionsOf({ billionths }: Request, ranked: readonly Candidate[]): Fractions[] | null {
  if (!billionths) return null;
  return ranked.flatMap(({ action }, option) =>
    billionths.has(action) ? { option, billionths: billionths.get(action)! } : [],
  );
}

function candidate(action: string, cost: number[], reward: number | null, mean: Option['mean'] = null): Candidate {
  return { action, probability: 0, cost, reward, mean, toll: null, expected: null, estimate: null };
}

function lowest(limit: number[], cap: number[] | null): number[] {
  return cap ? limit.map((units, index) => Math.min(units, cap[index]!)) : limit;
}

function checkLimit(catalog: Catalog, action: string, cost: readonly number[]): Refusal | null {
  return catalog.retired.has(action) ? null : catalog.checkWithin(action, cost, catalog.limitOf(action) as number[]);
}

/** Amounts that are known to be good, with those that are not stated at what no revision can change. */
function asStated(catalog: Catalog, stated: Record<string, string>): number[] {
  return catalog.amounts(
    stated,
    catalog.zeros.map(() => -1),
  ) as number[];
}

/** An estimate may be wrong, so what is held for it is the most that its action may cost. */
function holdTheMost(catalog: Catalog, candidates: Candidate[], cap: number[] | null): void {
  for (const each of candidates) {
    each.estimate = each.cost;
    each.cost = lowest(catalog.limitOf(each.action) as number[], cap);
  }
}

function readOptions(catalog: Catalog, command: Command, cap: number[] | null): Request | Refusal {
  const { settings } = catalog;
  if (!command.options)
    return new Refusal('missing-field', `a request needs "options" with ${settings.feedback} feedback`);
  const options = catalog.options(command.options);
  if (options instanceof Refusal) return options;
  let objection: Refusal | null = null;
  for (const { action, cost } of options) objection ??= checkLimit(catalog, action, cost);
  const candidates = options.map(({ action, cost, reward, mean }) => candidate(action, cost, reward, mean));
  const request: Request = { candidates, hash: optionsHash(options, settings), objection };
  if (traitsOf(settings).estimates) holdTheMost(catalog, candidates, cap);
  else
    for (const { option, billionths } of catalog.fractions(command.options) ?? [])
      (request.billionths ??= new Map()).set(options[option]!.action, billionths);
  return request;
}

function readAuction(catalog: Catalog, { reward }: Command, cap: number[] | null): Request | Refusal {
  if (reward === null) return new Refusal('missing-field', 'a request needs "reward" in an auction');
  const { name, maxCost } = catalog.settings.actions[0] ?? { name: TAKE, maxCost: catalog.maxCost };
  return (
    catalog.checkReward(reward) ?? {
      candidates: [candidate(name, lowest(maxCost, cap), reward)],
      hash: hashNumber(0, reward),
    }
  );
}

function readActions(catalog: Catalog, { actions }: Command, cap: number[] | null): Request | Refusal {
  if (!actions) {
    if (catalog.actions.size > LIMITS.options)
      return new Refusal(
        'too-large',
        `a round may have ${LIMITS.options} actions at most, so a request must list its "actions"`,
      );
    return {
      candidates: catalog.settings.actions.map(({ name, maxCost }) => candidate(name, lowest(maxCost, cap), null)),
      hash: 0,
    };
  }
  const misnamed = checkDistinct(actions);
  if (misnamed) return misnamed;
  const [narrowed, candidates]: [Option[], Candidate[]] = [[], []];
  let objection: Refusal | null = null;
  for (const { action, maxCost } of actions) {
    const limit = catalog.limitOf(action);
    if (limit instanceof Refusal) return limit;
    const cost = catalog.amounts(maxCost, limit);
    if (cost instanceof Refusal) return cost;
    objection ??= checkLimit(catalog, action, cost);
    narrowed.push({ action, cost: asStated(catalog, maxCost), reward: 0, mean: null });
    candidates.push(candidate(action, lowest(cost, cap), null));
  }
  return { candidates, hash: hashNumber(1, optionsHash(narrowed, catalog.settings, -1)), objection };
}

const READ = { options: readOptions, value: readAuction, actions: readActions };

function readStated(catalog: Catalog, command: Command): Request | Refusal {
  const cap = command.maxCost && catalog.amounts(command.maxCost, catalog.maxCost);
  if (cap instanceof Refusal) return cap;
  const request = READ[traitsOf(catalog.settings).request](catalog, command, cap);
  if (cap && !(request instanceof Refusal))
    request.hash = unpadded(asStated(catalog, command.maxCost!), catalog.settings, -1).reduce(hashNumber, request.hash);
  return request;
}

/** A floor that is finer than a unit is rounded up, since a bid under it could not win. */
function readConditions(catalog: Catalog, { paced, floor, auction }: Command): Conditions | Refusal | null {
  if (paced !== false && floor === null && auction === null) return null;
  if (auction !== null && auction !== 'first-price' && auction !== 'second-price')
    return new Refusal('bad-action', '"auction" must be first-price or second-price');
  const { resources, firstPrice } = catalog.settings;
  const stated = { [resources[0]!.name]: floor ?? '0' };
  const units = catalog.amounts(stated, catalog.zeros);
  if (units instanceof Refusal) return new Refusal(units.code, `"floor": ${units.detail}`);
  return {
    paced: paced !== false,
    floor: units[0]! + Number((catalog.billionths(stated)?.[0] ?? 0) > 0),
    firstPrice: auction === null ? firstPrice : auction === 'first-price',
  };
}

/** A caller may go on listing a retired action, which is passed over. */
export function readRequest(catalog: Catalog, command: Command): Request | Refusal {
  const request = readStated(catalog, command);
  if (request instanceof Refusal) return request;
  const { settings, retired } = catalog;
  const conditions = readConditions(catalog, command);
  if (conditions instanceof Refusal) return conditions;
  if (conditions && (!conditions.paced || conditions.floor > 0 || conditions.firstPrice !== settings.firstPrice)) {
    request.conditions = conditions;
    request.hash = [+conditions.paced, conditions.floor, +conditions.firstPrice].reduce(hashNumber, request.hash);
  }
  if (command.context) request.hash ^= hashContext(command.context);
  if (retired.size > 0) request.candidates = request.candidates.filter(({ action }) => !retired.has(action));
  request.objection ??= checkKeyValues(settings, command.context, true);
  return request;
}
