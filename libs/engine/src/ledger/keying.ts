/** What the ledger keeps of a request, so that its cost counts against the right keys whatever was done, and whenever it comes. */
import { BY_ACTION, keyOf, valueIn, VOID } from '@paceline/campaign';
import type { Cap, CapUse, Context } from '@paceline/schemas';

export interface Keying {
  /** The caps as they stood, as JSON. Many requests share it. */
  windows: string;
  /** Of the context, for each name of those caps. */
  values: Context[string][];
}

type Counted = [window: number, by: string[], actions: string[] | null];

function namesOf(counted: readonly Counted[]): string[] {
  return [...new Set(counted.flatMap(([, by]) => by))].filter((name) => name !== BY_ACTION);
}

/** Gives the keying of each request that comes while these caps are in these windows. */
export function keyingsIn(
  caps: readonly [Pick<Cap, 'by' | 'actions'>, window: number][],
): (context: Context | null) => Keying {
  const counted = caps.map(([{ by, actions }, window]): Counted => [window, by, actions]);
  const [windows, names] = [JSON.stringify(counted), namesOf(counted)];
  return (context) => ({ windows, values: names.map((name) => valueIn(context, name) ?? '') });
}

/** The last that was read, since most outcomes come in the same windows as the one before. */
let parsed = { windows: '', counted: [] as Counted[], names: [] as string[] };

/** What an action counts against, in the windows of its request. */
export function keysOf(keying: Keying | null, action: string): CapUse[] {
  if (!keying || action === VOID) return [];
  const { windows, values } = keying;
  if (parsed.windows !== windows) {
    const counted = JSON.parse(windows) as Counted[];
    parsed = { windows, counted, names: namesOf(counted) };
  }
  const context = Object.fromEntries(parsed.names.map((name, at) => [name, values[at]!]));
  return parsed.counted
    .filter(([, , actions]) => !actions || actions.includes(action))
    .map(([window, by]) => ({ window, key: keyOf({ by }, context, action)! }));
}
