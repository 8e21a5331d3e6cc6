/**
 * A round of many actions whose costs come later. Its row lists only those that explain the decision: the best few, the
 * one drawn and the one granted. Estimates need only the granted action's chance and the names of those on offer. The
 * names, with the most that each might cost, are a row of `menus`, which all rounds with the same offer share.
 */
import { createHash } from 'node:crypto';
import { isSame, traitsOf, VOID } from '@paceline/campaign';
import type { Candidate, Choice, RoundDecided } from '@paceline/schemas';
import { statement } from '../store/lookups.ts';
import type { Extra, MenuItem, StoredOption, Unlisted } from '../store/records.ts';
import type { Book } from './book.ts';

const MOST_KEPT_WHOLE = 32;
const BEST_LISTED = 3;
/** 132 bits. */
const HASH_LENGTH = 22;

const ADD_MENU = `INSERT INTO menus SELECT @campaign, @hash, @actions
  WHERE NOT EXISTS (SELECT 1 FROM menus WHERE campaign = @campaign AND hash = @hash)`;

/** With upfront feedback the options are what the benchmarks are solved on, so all of them are kept. */
export function isWide({ settings, format }: Book, { candidates }: Choice): boolean {
  return candidates.length > MOST_KEPT_WHOLE && traitsOf(settings).holds && format >= 3;
}

export function isListed({ wanted, granted }: RoundDecided, index: number): boolean {
  return index < BEST_LISTED || index === wanted || index === granted;
}

/** In rank order, with void in its place. `stored` gives the form of one that is listed. */
export function listedOptions(
  decision: RoundDecided,
  stored: (candidate: Candidate) => StoredOption,
): (StoredOption | Unlisted)[] {
  const { candidates, voidRank, voidProbability } = decision.choice;
  const options: (StoredOption | Unlisted)[] = [];
  for (let index = 0; index <= candidates.length; index++) {
    if (index === voidRank) options.push([VOID, voidProbability]);
    const [candidate, last] = [candidates[index], options.at(-1)];
    if (!candidate) break;
    if (isListed(decision, index)) options.push(stored(candidate));
    else if (last?.[0] === null) [last[1], last[2]] = [last[1] + candidate.probability, last[2] + 1];
    else options.push([null, candidate.probability, 1]);
  }
  return options;
}

/** A request's own `maxCost` lowers every action's cost alike. So the highest stays with the round, and the menu recurs. */
export function addMenu({ desk, key }: Book, { candidates }: Choice): Pick<Extra, 'menu' | 'usualCost'> {
  const usualCost = candidates[0]!.cost.map((_, resource) =>
    Math.max(...candidates.map(({ cost }) => cost[resource]!)),
  );
  const items = candidates.map(({ action, cost }): MenuItem => (isSame(cost, usualCost) ? [action] : [action, cost]));
  const actions = JSON.stringify(items.sort(([a], [b]) => (a < b ? -1 : 1)));
  const hash = createHash('sha256').update(actions).digest('base64url').slice(0, HASH_LENGTH);
  statement(desk.db, ADD_MENU).run({ campaign: key, hash, actions });
  return { menu: hash, usualCost };
}
