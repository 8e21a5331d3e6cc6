/** What the primal keeps of a request so that another action, if one is taken instead, counts against the right keys. */
import { traitsOf, valueIn } from '@paceline/campaign';
import type { Context, Keying, Settings } from '@paceline/schemas';
import type { Windows } from './windows.ts';

/** Empty where no outcome could need it. */
export function packKeying(settings: Settings, open: Windows | undefined, context: Context | null): string {
  if (!open || settings.caps.length === 0 || !traitsOf(settings).holds) return '';
  const names = settings.caps.flatMap(({ by }) => by);
  const keying: Keying = {
    windows: Object.fromEntries(Array.from(open.byCap, ([cap, { window }]) => [cap, window])),
    context: context && Object.fromEntries(names.map((name) => [name, valueIn(context, name)!])),
  };
  return JSON.stringify(keying);
}

export function unpackKeying(text: string): Keying | null {
  return text === '' ? null : (JSON.parse(text) as Keying);
}
