/** Where a campaign and its periods begin and end, and what one period passes to the next. */
import type { Renewal, Settings } from '@paceline/schemas';
import { DateTime } from 'luxon';
import { LIMITS } from './limits.ts';
import { SettingsError } from './settings-error.ts';
import { firstTimeOf, zoneNamed } from './zones.ts';

const MILLION = 1_000_000;

type Spanning = Pick<Settings, 'horizon' | 'renewal'>;

/** The position at which the whole campaign begins. */
export function startOf({ horizon, renewal }: Spanning): number {
  return renewal ? renewal.origin : horizon.edges[0]!;
}

/** The position at which it ends, or Infinity. */
export function endOf({ horizon, renewal }: Spanning): number {
  return renewal ? (renewal.end ?? Infinity) : horizon.edges[horizon.edges.length - 1]!;
}

/** The position at which the next period begins, or Infinity if none does. */
export function nextPeriodAt(settings: Spanning): number {
  const end = settings.horizon.edges[settings.horizon.edges.length - 1]!;
  return end < endOf(settings) ? end : Infinity;
}

/**
 * Where a period begins. It is counted from the first period, so months that start on the 31st return to it. A time of
 * day that the clocks skip moves on with them, and one that they repeat is taken the first time.
 */
export function periodStart(
  { unit, rounds, origin }: Pick<Renewal, 'unit' | 'rounds' | 'origin'>,
  timeZone: string | null,
  period: number,
): number {
  if (rounds !== null) return origin + (period - 1) * rounds;
  if (period === 1) return origin;
  const zone = zoneNamed(timeZone!);
  const wall = DateTime.fromMillis(origin, { zone }).setZone('utc', { keepLocalTime: true });
  return firstTimeOf(wall.plus({ [unit!]: period - 1 }).setZone(zone, { keepLocalTime: true }));
}

/** In millionths of the budget, or null for all. */
export function parseRollover(stated: string | number = 'none'): number | null {
  if (stated === 'all') return null;
  if (stated === 'none' || stated === 0) return 0;
  const percent = Number(/^(\d{1,4}(?:\.\d{1,4})?) ?%$/.exec(String(stated))?.[1]);
  if (percent >= 0) return Math.round((percent * MILLION) / 100);
  throw new SettingsError(
    ['rollover'],
    'must be none, all, or a share of the budget with its percent sign, such as 25%',
  );
}

/** What a period with this budget gets of what the one before had left. An overrun is passed on in full. */
export function carriedOver({ rollover }: Renewal, budget: number, left: number): number {
  if (rollover === 0) return 0;
  const most = rollover === null ? Infinity : Number((BigInt(budget) * BigInt(rollover)) / BigInt(MILLION));
  return Math.max(-LIMITS.units, Math.min(most, left, LIMITS.units - budget));
}

/** What may be granted in a period. A budget of 0 stays so, whatever was carried. */
export function budgetWith(stated: number, carried: number): number {
  return stated === 0 ? 0 : Math.max(0, Math.min(LIMITS.units, stated + carried));
}

/** The stated budgets, unless they can be had again by taking what was carried from the period's. */
export function statedUnlessPlain(stated: number[], carried: readonly number[]): number[] | undefined {
  return stated.every((units, i) => budgetWith(units, carried[i]!) === units + carried[i]!) ? undefined : stated;
}
