/** A plan file, as `plan: { file }` reads it back. */
import { type LoadedCampaign, resolveSettings, unitsPerWhole } from '@paceline/campaign';
import type { Horizon } from '@paceline/schemas';
import type { FittedPlan } from './fit/fit.ts';

const digits = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 8, useGrouping: false });

/** The campaign with one plan for all its paced resources. */
export function withPlan(
  { document }: LoadedCampaign,
  plan: { weights: number[] } | { hours: number[] },
): LoadedCampaign {
  const resources = Object.entries(document.resources).map(
    ([name, resource]) => [name, resource.pace === false ? resource : { ...resource, plan }] as const,
  );
  const changed = { ...document, plan: undefined, resources: Object.fromEntries(resources) };
  return { document: changed, settings: resolveSettings(changed) };
}

export function equalWeights(slots: number): number[] {
  return new Array<number>(slots).fill(1);
}

/** A leading apostrophe keeps a spreadsheet from running a name as a formula, and the reader ignores it. */
function headerCell(name: string): string {
  const inert = /^[=+\-@\s]/.test(name) ? `'${name}` : name;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function startOf({ timeZone, edges }: Horizon, slot: number): string {
  return timeZone === null ? String(edges[slot]! + 1) : new Date(edges[slot]!).toISOString().replace('.000', '');
}

/** Equal slots need no `start`, and without one the file serves any other horizon too. */
export function planCsv(campaign: LoadedCampaign, fitted: FittedPlan, isWeek: boolean): string {
  const { horizon } = campaign.settings;
  const resources = campaign.settings.resources.flatMap((resource, i) =>
    resource.pace ? { ...resource, shares: fitted.resources[i]!.shares } : [],
  );
  const slots = horizon.edges.length - 1;
  const equal =
    String(withPlan(campaign, { weights: equalWeights(slots) }).settings.horizon.edges) === String(horizon.edges);
  const label = (isWeek ? ['hour of week'] : equal ? ['slot', 'note'] : ['start', 'start time']).find(
    (free) => !resources.some(({ name }) => name.toLowerCase() === free),
  );
  const [separator, mark] = campaign.document.format?.decimalMark === 'comma' ? [';', ','] : [',', '.'];
  const rows = Array.from({ length: slots }, (_, slot) => [
    equal ? String(slot) : startOf(horizon, slot),
    // A budget of zero still needs weights, for when it is raised.
    ...resources.map(({ budget, decimals, shares: own }) =>
      digits.format(own[slot]! * (budget / unitsPerWhole(decimals) || 1)).replace('.', mark),
    ),
  ]);
  return [[label ?? '', ...resources.map(({ name }) => headerCell(name))], ...rows]
    .map((row) => `${row.join(separator)}\n`)
    .join('');
}
