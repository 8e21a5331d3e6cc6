/** Keeps the event of a revision small: each long list of its settings leaves out the start that did not change. */
import type { Action, Cap, Kept, Settings } from '@paceline/schemas';
import { changesBetween, withChanges } from './overrides.ts';
import { isSame } from './same.ts';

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

type CapsKept = Pick<Kept, 'caps' | 'overrides'>;

interface CapChanges {
  /** Only its overrides differ, if anything does. */
  isAlike: boolean;
  /** Null for a cap that is new. */
  removed: string[] | null;
  changed: Cap['overrides'];
}

export function changesOfCap(before: readonly Cap[], cap: Cap): CapChanges {
  const old = before.find(({ name }) => name === cap.name);
  if (!old) return { isAlike: false, removed: null, changed: cap.overrides };
  const isAlike = isSame({ ...old, overrides: [] }, { ...cap, overrides: [] });
  return { isAlike, ...changesBetween(old.overrides, cap.overrides) };
}

/** The caps that follow those kept, each with only the changes to its overrides. */
export function abridgeCaps(before: readonly Cap[], after: readonly Cap[]): [Cap[], CapsKept] {
  const changes = after.map((cap) => changesOfCap(before, cap));
  const isKept = ({ isAlike, removed, changed }: CapChanges, at: number): boolean =>
    isAlike && removed!.length + changed.length === 0 && before[at]?.name === after[at]!.name;
  const kept = [...changes.map(isKept), false].indexOf(false);
  const rest = after.map((cap, at) => ({ ...cap, overrides: changes[at]!.changed }));
  return [rest.slice(kept), { caps: kept, overrides: changes.slice(kept).map(({ removed }) => removed) }];
}

export function capsAfter(before: Cap[], rest: Cap[], kept: CapsKept): Cap[] {
  const whole = rest.map((cap, at) => {
    const [removed, old] = [kept.overrides[at], before.find(({ name }) => name === cap.name)];
    return removed ? { ...cap, overrides: withChanges(old!.overrides, { removed, changed: cap.overrides }) } : cap;
  });
  return rejoin(before, kept.caps, whole);
}

export function keptOf(before: Settings, after: Settings): Omit<Kept, keyof CapsKept> {
  const numbers = (a: number[], b: number[]): number => sharedLength(a, b, (x, y) => x === y);
  return {
    edges: numbers(before.horizon.edges, after.horizon.edges),
    weights: after.resources.map(({ weights }, resource) =>
      numbers(before.resources[resource]?.weights ?? [], weights),
    ),
    actions: sharedLength(before.actions, after.actions, sameAction),
  };
}

export function abridge(before: Settings, after: Settings): Abridged {
  const [caps, ofCaps] = abridgeCaps(before.caps, after.caps);
  const kept = { ...keptOf(before, after), ...ofCaps };
  const settings = {
    ...after,
    horizon: { ...after.horizon, edges: after.horizon.edges.slice(kept.edges) },
    resources: after.resources.map((resource, i) => ({
      ...resource,
      weights: resource.weights.slice(kept.weights[i]),
    })),
    actions: after.actions.slice(kept.actions),
    caps,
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
    caps: capsAfter(before.caps, settings.caps, kept),
  };
}

export function withBudgets(settings: Settings, budgets: readonly number[]): Settings {
  return { ...settings, resources: settings.resources.map((resource, i) => ({ ...resource, budget: budgets[i]! })) };
}
