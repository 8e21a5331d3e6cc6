/** Figures and slots as the commands say them. */
import { GRANTS, unitsPerWhole } from '@paceline/campaign';
import { counted, figure } from '@paceline/messages';
import type { Horizon, Resource, Settings } from '@paceline/schemas';

const RUNS_SHOWN = 4;

export function percent(share: number): string {
  return `${(100 * share).toLocaleString('en-US', { maximumSignificantDigits: 3 })}%`;
}

export function amountOf({ name, decimals }: Resource, units: number): string {
  return `${figure(units / unitsPerWhole(decimals))} ${name}`;
}

/** Of what a cap counts. */
export function amountIn({ resources }: Settings, { resource }: { resource: number }, units: number): string {
  return resource === GRANTS ? counted(units, 'grant') : amountOf(resources[resource]!, units);
}

/** The rounds or the local times between two positions. */
export function stretch({ timeZone }: Horizon, from: number, to: number): string {
  if (timeZone === null) return `rounds ${figure(from + 1)} to ${figure(to)}`;
  // Swedish dates are ISO 8601 with a space.
  const { format } = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'short' });
  const [start, end] = [format(from), format(to)];
  return `${start} to ${end.startsWith(start.slice(0, 10)) ? end.slice(11) : end}`;
}

/** Where some slots lie, with neighbours joined. */
export function whereAre(horizon: Horizon, slots: readonly number[]): string {
  const starts = slots.filter((slot, k) => slots[k - 1] !== slot - 1);
  const ends = slots.filter((slot, k) => slots[k + 1] !== slot + 1);
  const runs = starts
    .slice(0, RUNS_SHOWN)
    .map((slot, k) => stretch(horizon, horizon.edges[slot]!, horizon.edges[ends[k]! + 1]!));
  return runs.join('; ') + (starts.length > RUNS_SHOWN ? `; and ${figure(starts.length - RUNS_SHOWN)} more` : '');
}

/** The first and last columns are text, and the others figures. */
export function aligned(rows: string[][]): string[] {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const pad = (cell: string, column: number): string =>
    column === 0 || column === widths.length - 1 ? cell.padEnd(widths[column]!) : cell.padStart(widths[column]!);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}
