/** Which actions requests offer: the whole list, or a narrowed one, for which the latest few stand. */
import type { Candidate, Settings } from '@paceline/schemas';

/** At most this many narrowed menus are kept, with about this many actions in all. */
const MOST_MENUS = 16;
const MOST_ACTIONS = 64;
/** The share of narrowed requests is an average over about this many rounds. */
const SHARE_MEMORY = 100;

/** Actions, each with the most that it may cost. */
export type Menu = Pick<Candidate, 'action' | 'cost' | 'toll'>[];

export interface Menus {
  narrowed: Menu[];
  narrowedShare: number;
}

/** A request can only drop actions or lower limits, so the totals tell. Tolls make it one of a kind too. */
function isNarrowed(candidates: readonly Candidate[], { actions }: Settings): boolean {
  if (candidates.some(({ toll }) => toll)) return true;
  let missing = actions.length - candidates.length;
  for (const { maxCost } of actions) for (const limit of maxCost) missing += limit;
  for (const { cost } of candidates) for (const limit of cost) missing -= limit;
  return missing > 0;
}

export function noteMenu(menus: Menus, candidates: readonly Candidate[], round: number, settings: Settings): void {
  const narrowed = isNarrowed(candidates, settings);
  menus.narrowedShare += (Number(narrowed) - menus.narrowedShare) / Math.min(round, SHARE_MEMORY);
  if (narrowed) {
    menus.narrowed.unshift(candidates.map(({ action, cost, toll }) => ({ action, cost, toll })));
    menus.narrowed.splice(Math.min(MOST_MENUS, Math.ceil(MOST_ACTIONS / candidates.length)));
  } else if (menus.narrowedShare < 1e-6) {
    menus.narrowed.length = menus.narrowedShare = 0;
  }
}

/** Each menu with the share of requests that it stands for. */
export function weighMenus({ narrowed, narrowedShare }: Menus, { actions }: Settings): { menu: Menu; share: number }[] {
  const whole = actions.map(({ name, maxCost }) => ({ action: name, cost: maxCost, toll: null }));
  return [
    { menu: whole, share: 1 - narrowedShare },
    ...narrowed.map((menu) => ({ menu, share: narrowedShare / narrowed.length })),
  ];
}
