/** What the ledger keeps of a request, so that its cost counts against the right keys whatever was done, and whenever it comes. */
import { BY_ACTION, keysBy, overrideOf, valueIn, VOID } from '@paceline/campaign';
import type { Cap, CapUse, Context, Settings } from '@paceline/schemas';

export interface Keying {
  /** The caps as they stood, as JSON. Many requests share it. */
  windows: string;
  /** Of the context, for each name of those caps. Then the grant's keys that are in a window of flights. */
  values: Context[string][];
}

type Counted = [window: number, by: string[], actions: string[] | null, flights?: [cap: string, window: number]];

function namesOf(counted: readonly Counted[]): string[] {
  return [...new Set(counted.flatMap(([, by]) => by))].filter((name) => name !== BY_ACTION);
}

const textOf = ({ window, key }: CapUse): string => `${window} ${key}`;

/** `granted` is what the request's grant counts against. */
export type KeyingOf = (context: Context | null, granted?: readonly CapUse[] | null) => Keying;

/** Gives the keying of each request that comes while these caps are in these windows. */
export function keyingsIn(
  caps: readonly [Pick<Cap, 'name' | 'by' | 'actions'>, window: number, flights?: number | undefined][],
): KeyingOf {
  const counted = caps.map(([{ name, by, actions }, window, flights]): Counted =>
    flights ? [window, by, actions, [name, flights]] : [window, by, actions],
  );
  const [windows, names] = [JSON.stringify(counted), namesOf(counted)];
  const ofFlights = caps.flatMap(([, , flights]) => flights ?? []);
  return (context, granted) => {
    const values = names.map((name) => valueIn(context, name) ?? []);
    if (ofFlights.length > 0)
      for (const use of granted ?? []) if (ofFlights.includes(use.window)) values.push(textOf(use));
    return { windows, values };
  };
}

/** The last that was read, since most outcomes come in the same windows as the one before. */
let parsed = { windows: '', counted: [] as Counted[], names: [] as string[] };

/** What an action counts against, in the windows of a round. A key that was granted stays in the window that it had. */
export function usesFor(
  { caps }: Settings,
  { keying, action: granted }: { keying: Keying | null; action: string },
  action: string,
): CapUse[] {
  if (!keying || action === VOID) return [];
  const { windows, values } = keying;
  if (parsed.windows !== windows) {
    const counted = JSON.parse(windows) as Counted[];
    parsed = { windows, counted, names: namesOf(counted) };
  }
  const { counted, names } = parsed;
  const context = Object.fromEntries(names.map((name, at) => [name, values[at]!]));
  function isFlight([name, window]: NonNullable<Counted[3]>, key: string): boolean {
    if (action === granted) return values.includes(textOf({ window, key }), names.length);
    return caps.some((cap) => cap.name === name && overrideOf(cap, key)?.flight);
  }
  return counted
    .filter(([, , actions]) => !actions || actions.includes(action))
    .flatMap(([window, by, , flights]) =>
      keysBy(by, context, action).map((key) => ({
        window: flights && isFlight(flights, key) ? flights[1] : window,
        key,
      })),
    );
}
