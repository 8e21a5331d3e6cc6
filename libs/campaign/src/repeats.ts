/** Most periods have the settings of the one before, a day or a week later. Their entries state only that. */
import type { PeriodBegan, Repeat, Settings } from '@paceline/schemas';
import { settingsAfter, withBudgets } from './abridged.ts';
import { isSame } from './same.ts';

/** The same settings in a later period. */
export function repeated(before: Settings, period: number, { shift, budgets }: Repeat): Settings {
  return {
    ...withBudgets(before, budgets),
    horizon: { ...before.horizon, edges: before.horizon.edges.map((edge) => edge + shift) },
    renewal: { ...before.renewal!, period },
  };
}

/** Null if the two differ in more than that, as they do when the clocks change or the plan is learned again. */
export function repeatOf(before: Settings, after: Settings): Repeat | null {
  const repeat = {
    shift: after.horizon.edges[0]! - before.horizon.edges[0]!,
    budgets: after.resources.map(({ budget }) => budget),
  };
  return isSame(repeated(before, after.renewal!.period, repeat), after) ? repeat : null;
}

/** The whole settings of the period that an entry begins. */
export function periodSettings(before: Settings, { settings, kept, repeat, skipped }: PeriodBegan): Settings {
  return settings
    ? settingsAfter(before, { settings, kept })
    : repeated(before, before.renewal!.period + skipped.length + 1, repeat!);
}
