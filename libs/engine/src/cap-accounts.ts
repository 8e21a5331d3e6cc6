/** How entries move one key of a cap. The ledger, the dual and the audit all do their sums with this. */
import { GRANTS, LIMITS, unitsOf } from '@paceline/campaign';
import type { CapUse, OutcomeRecorded, Settings, WindowBegan } from '@paceline/schemas';

/** In units, or in grants. */
export type CapAccount = [spent: number, held: number];

/** Gives the change to an account of a cap on this resource. */
export type CapMove = (resource: number) => CapAccount;

export function onGrant(amounts: readonly number[], holds: boolean): CapMove {
  return (resource) => (holds ? [0, unitsOf(resource, amounts)] : [unitsOf(resource, amounts), 0]);
}

export function onTimeout(amounts: readonly number[], charged: boolean): CapMove {
  return (resource) => [charged ? unitsOf(resource, amounts) : 0, -unitsOf(resource, amounts)];
}

/** A lost auction gives its count back, and a late cost takes again the count of a hold that was released. */
function onSettlement({ settlement, won }: OutcomeRecorded, { onTimeout }: Settings): CapMove {
  const { booked, released, late, counted: before, wasCharged } = settlement!;
  const counted = Number(won !== false) - Number(before ?? wasCharged ?? (late && onTimeout === 'charge'));
  return (resource) =>
    resource === GRANTS ? [counted, late ? 0 : -1] : [booked[resource]!, -(released[resource] ?? 0)];
}

/**
 * How a settlement moves the keys that its grant `held`. Where another action was taken, a key that only the grant
 * touched gets back what it took, and one that only that action touches bears the whole cost.
 */
export function settlementMoves(
  held: readonly CapUse[],
  outcome: OutcomeRecorded,
  settings: Settings,
): [uses: readonly CapUse[], move: CapMove][] {
  const { caps: taken, settlement, won } = outcome;
  const settled = onSettlement(outcome, settings);
  if (!taken) return [[held, settled]];
  const isIn = (uses: readonly CapUse[], { window, key }: CapUse): boolean =>
    uses.some((use) => use.window === window && use.key === key);
  const costOf = (resource: number): number =>
    resource === GRANTS ? Number(won !== false) : settlement!.cost[resource]!;
  return [
    [held.filter((use) => isIn(taken, use)), settled],
    [
      held.filter((use) => !isIn(taken, use)),
      (resource) => [settled(resource)[0] - costOf(resource), settled(resource)[1]],
    ],
    [taken.filter((use) => !isIn(held, use)), (resource) => [costOf(resource), 0]],
  ];
}

/** Only an unmatched cost is given keys that count grants. */
export function onAdjustment(amounts: readonly number[]): CapMove {
  return (resource) => [unitsOf(resource, amounts), 0];
}

/** What a move does in a window. One of open holds keeps no spend. */
export function changeIn({ resource, kind }: Pick<WindowBegan, 'resource' | 'kind'>, move: CapMove): CapAccount {
  const change = move(resource);
  return kind === 'open' ? [0, change[1]] : change;
}

/** A refund never takes a key below zero, which would be room to grant past its cap. No cap is above the limit. */
export function moved([spent, held]: CapAccount, [more, moreHeld]: CapAccount): CapAccount {
  return [Math.max(0, Math.min(LIMITS.units, spent + more)), held + moreHeld];
}
