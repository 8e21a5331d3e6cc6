/** Keeps the event of a revision small: each long list of its settings leaves out the start that did not change. */
import type { Action, Kept, Settings } from '@paceline/schemas';

export interface Abridged {
  settings: Settings;
  /** Null if the settings are whole. */
  kept: Kept | null;
}

/** How many items two lists begin with in common. */
function sharedLength<Item>(a: readonly Item[], b: readonly Item[], same: (a: Item, b: Item) => boolean): number {
  if (a === b) return a.length;
  let length = 0;
  while (length < a.length && length < b.length && same(a[length]!, b[length]!)) length++;
  return length;
}

function sameAction(a: Action, b: Action): boolean {
  return a.name === b.name && b.maxCost.every((units, resource) => units === a.maxCost[resource]);
}

/** For plain data, whatever the order of its keys. */
export function isSame<Value>(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  const keys = Object.keys(a) as (keyof Value)[];
  return keys.length === Object.keys(b).length && keys.every((key) => isSame<unknown>(a[key], b[key]));
}

export function keptOf(before: Settings, after: Settings): Kept {
  const numbers = (a: number[], b: number[]): number => sharedLength(a, b, (x, y) => x === y);
  return {
    edges: numbers(before.horizon.edges, after.horizon.edges),
    weights: after.resources.map(({ weights }, resource) =>
      numbers(before.resources[resource]?.weights ?? [], weights),
    ),
    actions: sharedLength(before.actions, after.actions, sameAction),
    caps: sharedLength(before.caps, after.caps, isSame),
  };
}

export function abridge(before: Settings, after: Settings): Abridged {
  const kept = keptOf(before, after);
  const settings = {
    ...after,
    horizon: { ...after.horizon, edges: after.horizon.edges.slice(kept.edges) },
    resources: after.resources.map((resource, i) => ({
      ...resource,
      weights: resource.weights.slice(kept.weights[i]),
    })),
    actions: after.actions.slice(kept.actions),
    caps: after.caps.slice(kept.caps),
  };
  return { settings, kept };
}

function rejoin<Item>(before: Item[], kept: number, rest: Item[]): Item[] {
  return kept === before.length && rest.length === 0 ? before : before.slice(0, kept).concat(rest);
}

/** The whole settings after a revision. */
export function settingsAfter(before: Settings, { settings, kept }: Abridged): Settings {
  if (!kept) return settings;
  return {
    ...settings,
    horizon: { ...settings.horizon, edges: rejoin(before.horizon.edges, kept.edges, settings.horizon.edges) },
    resources: settings.resources.map((resource, i) => ({
      ...resource,
      weights: rejoin(before.resources[i]?.weights ?? [], kept.weights[i]!, resource.weights),
    })),
    actions: rejoin(before.actions, kept.actions, settings.actions),
    caps: rejoin(before.caps, kept.caps, settings.caps),
  };
}

export function withBudgets(settings: Settings, budgets: readonly number[]): Settings {
  return { ...settings, resources: settings.resources.map((resource, i) => ({ ...resource, budget: budgets[i]! })) };
}
