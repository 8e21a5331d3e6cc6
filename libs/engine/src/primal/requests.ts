/** Reads a request into the candidates that the learner chooses among. */
import { TAKE, traitsOf } from '@paceline/campaign';
import { hashNumber, hashOptions } from '@paceline/hashing';
import type { Candidate, Command, Option } from '@paceline/schemas';
import { Refusal } from '../refusal.ts';
import { type Catalog, checkDistinct } from './catalog.ts';

export interface Request {
  candidates: Candidate[];
  /** Of what the request states, so that a repeat still matches after a revision adds actions. */
  hash: number;
}

function candidate(action: string, cost: number[], reward: number | null, mean: Option['mean'] = null): Candidate {
  return { action, probability: 0, cost, reward, mean };
}

function lowest(limit: number[], cap: number[] | null): number[] {
  return cap ? limit.map((units, index) => Math.min(units, cap[index]!)) : limit;
}

function readUpfront(catalog: Catalog, command: Command): Request | Refusal {
  if (!command.options) return new Refusal('missing-field', 'a request needs "options" with upfront feedback');
  const options = catalog.options(command.options);
  if (options instanceof Refusal) return options;
  for (const { action, cost } of options) {
    const refusal = catalog.checkWithin(action, cost, catalog.limitOf(action) as number[]);
    if (refusal) return refusal;
  }
  const candidates = options.map(({ action, cost, reward, mean }) => candidate(action, cost, reward, mean));
  return { candidates, hash: hashOptions(options) };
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
    return {
      candidates: catalog.settings.actions.map(({ name, maxCost }) => candidate(name, lowest(maxCost, cap), null)),
      hash: 0,
    };
  }
  const misnamed = checkDistinct(actions);
  if (misnamed) return misnamed;
  const narrowed: Option[] = [];
  for (const { action, maxCost } of actions) {
    const limit = catalog.limitOf(action);
    if (limit instanceof Refusal) return limit;
    const cost = catalog.amounts(maxCost, limit);
    if (cost instanceof Refusal) return cost;
    const refusal = catalog.checkWithin(action, cost, limit);
    if (refusal) return refusal;
    narrowed.push({ action, cost, reward: 0, mean: null });
  }
  const candidates = narrowed.map(({ action, cost }) => candidate(action, lowest(cost, cap), null));
  return { candidates, hash: hashNumber(1, hashOptions(narrowed)) };
}

export function readRequest(catalog: Catalog, command: Command): Request | Refusal {
  const states = traitsOf(catalog.settings).request;
  if (states === 'options') return readUpfront(catalog, command);
  const cap = command.maxCost && catalog.amounts(command.maxCost, catalog.maxCost);
  if (cap instanceof Refusal) return cap;
  const request = states === 'value' ? readAuction(catalog, command, cap) : readActions(catalog, command, cap);
  if (cap && !(request instanceof Refusal)) request.hash = cap.reduce(hashNumber, request.hash);
  return request;
}
