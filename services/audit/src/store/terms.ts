/**
 * A campaign's settings and plan as rows of `plans`, each of which holds only what an opening or a revision changed.
 * A row keeps the first items of four lists from the rows before it, and gives the rest:
 * - `slots`, the plan up to the revision
 * - `grid`, the edges and weights of the settings
 * - `actions` and `caps`
 * The plan from the revision on is its `remainder`, spread over the grid.
 * From format 3, a cap with `removed` lists only the changes to its overrides.
 * A period's first row keeps nothing, and the `first_step` of its later rows names it.
 * A row of format 1 has no grid: its `settings` and its `slots` are whole.
 */
import {
  abridge,
  abridgeCaps,
  capsAfter,
  joinPlans,
  keptOf,
  type Plan,
  type Remainder,
  settingsAfter,
  spread,
} from '@paceline/campaign';
import type { Action, Cap, Settings } from '@paceline/schemas';

export interface Terms {
  settings: Settings;
  plan: Plan;
}

export interface StoredTerms extends Terms {
  /** How many of the plan's slots the rows list. Null if the next row has none to build on. */
  listedSlots: number | null;
}

export interface TermsRow {
  settings: string;
  slots: string;
  kept_slots: number;
  grid: string | null;
  kept_grid: number;
  actions: string | null;
  kept_actions: number;
  remainder: string | null;
  caps: string | null;
  kept_caps: number;
}

type Slot = [from: number, to: number, amounts: number[], before: number[], closed: boolean[]];
type Cell = [from: number, to: number, weights: number[]];

/** Fills in the keys that a row leaves out. A row of format 1 has no `pace` either. */
function withUsual(stored: Settings): Settings {
  const resources = stored.resources.map((resource) => ({ ...resource, pace: resource.pace ?? true }));
  const usual = {
    labels: {},
    retired: [],
    caps: [],
    renewal: null,
    alertAt: [],
    fallback: null,
    learnFrom: [],
    firstPrice: false,
    rewardTimeoutMs: null,
    slack: null,
    aims: null,
    silentTimeoutMs: null,
    addedResources: 0,
  };
  return { ...(usual as object), ...stored, resources };
}

/** Those keys, with their values as JSON. */
const USUAL = new Map(
  Object.entries(withUsual({ resources: [] } as never)).map(([key, value]) => [key, JSON.stringify(value)]),
);

/** Leaves out what is usual, since SQLite gives a row of over a kilobyte a whole page more. */
function settingsText(settings: Settings): string {
  return JSON.stringify(
    Object.fromEntries(
      Object.entries(settings).filter(([key, value]) => !USUAL.has(key) || USUAL.get(key) !== JSON.stringify(value)),
    ),
  );
}

const USUAL_CAP = { skipsMissing: false, sliding: false };
const USUAL_OVERRIDE = { min: 0, paced: false, flight: null, takesMax: false };
const USUAL_IN_CAPS = new Map<string, unknown>(Object.entries({ ...USUAL_CAP, ...USUAL_OVERRIDE }));

/** A row's text must not depend on where its caps were read from. */
function inOrder({ name, resource, by, per, perMs, actions, pace, max, overrides, skipsMissing, sliding }: Cap): Cap {
  const ordered = overrides.map(({ key, max: own, min, paced, flight, takesMax }) => ({
    key,
    max: own,
    min,
    paced,
    flight,
    takesMax,
  }));
  return { name, resource, by, per, perMs, actions, pace, max, overrides: ordered, skipsMissing, sliding };
}

/** Leaves out what is usual, as rows from before those keys do. */
function capsRow(before: Cap[], after: Cap[], format: number): Pick<TermsRow, 'caps' | 'kept_caps'> {
  const [rest, kept] = abridgeCaps(before, after);
  const listed =
    format < 3
      ? after.slice(kept.caps).map(inOrder)
      : rest.map((cap, at) => ({ ...inOrder(cap), removed: kept.overrides[at] ?? undefined }));
  const caps = JSON.stringify(listed, (key, value: unknown) => (USUAL_IN_CAPS.get(key) === value ? undefined : value));
  return { caps, kept_caps: kept.caps };
}

function capsIn(before: Cap[], { caps, kept_caps }: TermsRow): Cap[] {
  const listed = JSON.parse(caps!) as (Cap & { removed?: string[] })[];
  const rest = listed.map(({ removed: _, ...cap }) => ({
    ...USUAL_CAP,
    ...cap,
    overrides: cap.overrides.map((own) => ({ ...USUAL_OVERRIDE, ...own })),
  }));
  return capsAfter(before, rest, { caps: kept_caps, overrides: listed.map(({ removed }) => removed ?? null) });
}

function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, index) => from + index);
}

function slotOf({ edges, amounts, before, closed }: Plan, slot: number): Slot {
  const column = <Item>(table: Item[][], empty: Item): Item[] => table.map((row) => row[slot] ?? empty);
  const [from = edges.at(-1)!, to = from] = edges.slice(slot, slot + 2);
  return [from, to, column(amounts, 0), column(before, 0), column(closed, true)];
}

function cellOf({ horizon: { edges }, resources }: Settings, slot: number): Cell {
  return [edges[slot]!, edges[slot + 1]!, resources.map(({ weights }) => weights[slot]!)];
}

function edgesOf(slots: readonly (Slot | Cell)[]): number[] {
  return slots.length === 0 ? [] : [slots[0]![0], ...slots.map(([, to]) => to)];
}

/**
 * The row that leads from one campaign's terms to the next, and how many slots are then listed. If a revision cut off
 * a slot just as it began, `leastSlots` keeps an empty one for its spend.
 */
export function encodeTerms(
  before: StoredTerms,
  { settings, plan }: Terms,
  remainder: Remainder | null,
  leastSlots: number,
  format: number,
): { row: TermsRow; listedSlots: number } {
  const cells = settings.horizon.edges.length - 1;
  const listedSlots = plan.edges.length - 1 - (remainder ? cells - remainder.slot : 0);
  const kept = before.listedSlots === null ? { edges: 0, weights: [], actions: 0 } : keptOf(before.settings, settings);
  // A revision works out the last slot of the past again.
  const keptSlots = Math.max(0, Math.min(listedSlots, before.listedSlots ?? 0) - 1);
  const keptGrid = Math.max(0, Math.min(kept.edges - 1, ...kept.weights));
  const slots = range(keptSlots, remainder ? listedSlots : Math.max(listedSlots, leastSlots));
  const row: TermsRow = {
    settings: settingsText(abridge(settings, settings).settings),
    slots: JSON.stringify(slots.map((slot) => slotOf(plan, slot))),
    kept_slots: keptSlots,
    grid: JSON.stringify(range(keptGrid, cells).map((slot) => cellOf(settings, slot))),
    kept_grid: keptGrid,
    actions: JSON.stringify(settings.actions.slice(kept.actions)),
    kept_actions: kept.actions,
    remainder: remainder && JSON.stringify({ ...remainder, listedSlots }),
    ...capsRow(before.listedSlots === null ? [] : before.settings.caps, settings.caps, format),
  };
  return { row, listedSlots };
}

/** What some rows do to one list, taken together. */
function changeOf<Item>(rows: readonly TermsRow[], list: 'slots' | 'grid' | 'actions'): { kept: number; rest: Item[] } {
  let kept = Infinity;
  const rest: Item[] = [];
  for (const row of rows) {
    kept = Math.min(kept, row[`kept_${list}`]);
    rest.length = row[`kept_${list}`] - kept;
    for (const item of JSON.parse(row[list]!) as Item[]) rest.push(item);
  }
  return { kept, rest };
}

function settingsOf(before: Settings | undefined, rows: readonly TermsRow[]): Settings {
  const settings = withUsual(JSON.parse(rows.at(-1)!.settings) as Settings);
  const [grid, actions] = [changeOf<Cell>(rows, 'grid'), changeOf<Action>(rows, 'actions')];
  settings.horizon.edges = edgesOf(grid.rest);
  settings.resources.forEach((resource, i) => (resource.weights = grid.rest.map((cell) => cell[2][i]!)));
  settings.actions = actions.rest;
  settings.caps = rows.reduce(capsIn, before?.caps ?? []);
  const edges = grid.rest.length === 0 ? grid.kept + 1 : grid.kept;
  const kept = {
    edges,
    weights: settings.resources.map(() => grid.kept),
    actions: actions.kept,
    caps: 0,
    overrides: [],
  };
  return before ? settingsAfter(before, { settings, kept }) : settings;
}

function planOfSlots({ resources }: Settings, stored: readonly Slot[]): Plan {
  const slots = stored.filter(([from, to]) => from < to);
  const table = <Item>(items: (slot: Slot) => Item[]): Item[][] =>
    resources.map((_, resource) => slots.map((slot) => items(slot)[resource]!));
  return {
    edges: edgesOf(slots),
    amounts: table((slot) => slot[2]),
    before: table((slot) => slot[3]),
    closed: table((slot) => slot[4]),
  };
}

/** The terms after some rows, oldest first. With none before them, they begin at the opening or at a whole row. */
export function decodeTerms(before: StoredTerms | undefined, rows: readonly TermsRow[]): StoredTerms {
  const last = rows.at(-1)!;
  if (last.grid === null) {
    const settings = withUsual(JSON.parse(last.settings) as Settings);
    return { settings, plan: planOfSlots(settings, JSON.parse(last.slots) as Slot[]), listedSlots: null };
  }
  const changes = rows.filter(({ grid }) => grid !== null);
  const settings = settingsOf(before?.settings, changes);
  const { kept, rest } = changeOf<Slot>(changes, 'slots');
  const past = planOfSlots(settings, rest);
  const added = past.amounts[0]!.length;
  const since = last.remainder
    ? joinPlans(past, added, spread(settings, JSON.parse(last.remainder) as Remainder))
    : past;
  return { settings, plan: before ? joinPlans(before.plan, kept, since) : since, listedSlots: kept + added };
}
