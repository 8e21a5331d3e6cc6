/**
 * The latest `rememberCount` costs, by request id, each for as long as an id is known. They tell a repeat from an
 * unmatched cost once the request itself is forgotten.
 */
import { traitsOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import { memoryMs } from '../memory.ts';

const FIRST_SWEEP = 64;

type Bill = [number: number, time: number | null, ...cost: number[]];

/** Plain data. It may still hold bills that are past either limit, which count as gone. */
export interface Bills {
  byId: Map<string, Bill>;
  count: number;
  sweepAt: number;
}

/** A released hold leaves nothing booked, so a cost that comes after its id is forgotten is still owed. */
export function takesUnmatched(settings: Settings): boolean {
  return traitsOf(settings).holds && settings.onTimeout === 'release';
}

export function newBills(): Bills {
  return { byId: new Map(), count: 0, sweepAt: FIRST_SWEEP };
}

function isKept({ count }: Bills, [number, time]: Bill, settings: Settings, now: number | null): boolean {
  const aged = time !== null && now !== null && now - time >= memoryMs(settings);
  return !aged && count - number < settings.rememberCount;
}

export function billedCost(bills: Bills, id: string, settings: Settings, now: number | null): number[] | undefined {
  const bill = bills.byId.get(id);
  return bill && isKept(bills, bill, settings, now) ? (bill.slice(2) as number[]) : undefined;
}

/** No result depends on when this is done, as long as it is also done before a revision lets bills be kept for longer. */
export function sweepBills(bills: Bills, settings: Settings, now: number | null): void {
  const { byId } = bills;
  for (const [id, bill] of byId) if (!isKept(bills, bill, settings, now)) byId.delete(id);
  bills.sweepAt = Math.max(FIRST_SWEEP, 2 * byId.size);
}

export function addBill(
  bills: Bills,
  id: string,
  cost: readonly number[],
  settings: Settings,
  now: number | null,
): void {
  bills.byId.set(id, [++bills.count, now, ...cost]);
  if (bills.byId.size >= bills.sweepAt) sweepBills(bills, settings, now);
}
