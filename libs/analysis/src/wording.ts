/** Figures, slots and targets as the commands say them. */
import { aimText, GRANTS, type TargetFigure, targetName, unitsPerWhole, valueText } from '@paceline/campaign';
import { counted, figure, quote } from '@paceline/messages';
import type { Horizon, Resource, Settings } from '@paceline/schemas';

const RUNS_SHOWN = 4;
const KEYS_NAMED = 3;

export function percent(share: number): string {
  return `${(100 * share).toLocaleString('en-US', { maximumSignificantDigits: 3 })}%`;
}

export function amountOf({ name, decimals }: Resource, units: number): string {
  return `${figure(units / unitsPerWhole(decimals))} ${name}`;
}

/** An amount of what a cap counts: a resource, or grants. */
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

export function someKeys(keys: readonly string[]): string {
  const more = keys.length > KEYS_NAMED ? ` and ${figure(keys.length - KEYS_NAMED)} more` : '';
  return keys.slice(0, KEYS_NAMED).map(quote).join(', ') + more;
}

/** The first and last columns are text, and the others figures. */
export function aligned(rows: string[][]): string[] {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const pad = (cell: string, column: number): string =>
    column === 0 || column === widths.length - 1 ? cell.padEnd(widths[column]!) : cell.padStart(widths[column]!);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

/** A target's cell in a table. */
export function targetCell(figure: TargetFigure | undefined): string {
  if (!figure) return '';
  return (
    valueText(figure) +
    (figure.met === false ? ' (missed)' : figure.met === null && figure.value !== null ? ' (unsure)' : '')
  );
}

export function aimsText(targets: readonly TargetFigure[]): string {
  return `Targets: ${targets.map((each) => `${targetName(each)}, ${aimText(each)}`).join('; ')}.`;
}
