/**
 * A running campaign's file is kept without its overrides, which its settings have. A revision is applied to a file with
 * only the overrides that it could change written back, so it costs what it names and not what the campaign holds.
 */
import type { Cap, Override, Settings } from '@paceline/schemas';
import { formatUnits } from './amounts.ts';
import type { CampaignDocument, CapDocument, OverrideDocument, Revision } from './document.ts';
import { indexOf, withChanges } from './overrides.ts';
import { isSame } from './same.ts';

type Nested = Record<string, unknown>;

/** Those that a revision could change, or null for all. */
function touchedBy({ horizon, caps = {} }: Revision, { name, by, overrides }: Cap): Override[] | null {
  const { overrides: named = {}, ...others } = (Object.hasOwn(caps, name) && caps[name]) || {};
  if (horizon || Object.keys(others).length > 0) return null;
  const values = Object.keys(named);
  if (by.length < 2 || values.length === 0) return values.flatMap((key) => indexOf(overrides).byKey.get(key) ?? []);
  const firsts = new Set(values.map((value) => `[${JSON.stringify(value)}`));
  return overrides.filter(({ key }) => firsts.has(/^\["(?:[^"\\]|\\.)*"/.exec(key)![0]));
}

function statedAs({ max, min, flight, takesMax }: Override, decimals: number): OverrideDocument | string {
  if (min === 0 && !flight && !takesMax) return formatUnits(max, decimals);
  const { start = null, end = null, hours = null } = flight ?? {};
  return {
    ...(!takesMax && { max: formatUnits(max, decimals) }),
    ...(min > 0 && { min: formatUnits(min, decimals) }),
    ...(start !== null && { start: new Date(start).toISOString() }),
    ...(end !== null && { end: new Date(end).toISOString() }),
    ...(hours && { hours }),
  };
}

/** Some of a cap's overrides as a file would state them. */
export function restated({ resources }: Settings, { by, resource }: Cap, overrides: readonly Override[]): Nested {
  const top: Nested = {};
  for (const own of overrides) {
    const values = by.length > 1 ? (JSON.parse(own.key) as string[]) : [own.key];
    let map = top;
    for (const value of values.slice(0, -1))
      map = (Object.hasOwn(map, value) ? map[value] : (map[value] = {})) as Nested;
    map[values.at(-1)!] = statedAs(own, resources[resource]?.decimals ?? 0);
  }
  return top;
}

/** A copy in which each cap has the overrides that `of` gives it, if any. */
export function withOverrides<File extends Pick<Revision, 'caps'>>(
  file: File,
  of: (name: string, stated: CapDocument['overrides']) => CapDocument['overrides'],
): File {
  if (!file.caps) return file;
  const caps = Object.entries(file.caps).map(([name, cap]) => {
    const { overrides: stated, ...rest } = cap ?? {};
    const overrides = of(name, stated);
    return [name, cap && (overrides ? { ...rest, overrides } : rest)] as const;
  });
  return { ...file, caps: Object.fromEntries(caps) };
}

export function withoutOverrides(document: CampaignDocument): CampaignDocument {
  return withOverrides(document, () => undefined);
}

/** The file to apply a revision to. */
export function fileFor(revision: Revision, document: CampaignDocument, settings: Settings): CampaignDocument {
  return withOverrides(document, (name) => {
    const cap = settings.caps.find((each) => each.name === name)!;
    const touched = touchedBy(revision, cap) ?? cap.overrides;
    return touched.length > 0 ? restated(settings, cap, touched) : undefined;
  });
}

/** A cap that was resolved from such a file, with the overrides that were left out of it. */
export function rejoined(cap: Cap, revision: Revision, before: Settings): Cap {
  const old = before.caps.find(({ name }) => name === cap.name);
  const touched = old && touchedBy(revision, old);
  if (!touched) return cap;
  const [had, has] = [indexOf(old.overrides).byKey, indexOf(cap.overrides).byKey];
  const removed = touched.flatMap(({ key }) => (has.has(key) ? [] : key));
  const changed = cap.overrides.filter((own) => !isSame(own, had.get(own.key)));
  return { ...cap, overrides: withChanges(old.overrides, { removed, changed }) };
}
