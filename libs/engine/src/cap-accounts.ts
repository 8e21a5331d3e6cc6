/** How entries move one key of a cap. The ledger, the dual and the audit all do their sums with this. */
import { GRANTS, LIMITS, unitsOf } from '@paceline/campaign';
import type { OutcomeRecorded, Settings } from '@paceline/schemas';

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
export function onSettlement({ settlement, won }: OutcomeRecorded, { onTimeout }: Settings): CapMove {
  const { booked, released, late } = settlement!;
  const counted = Number(won !== false) - Number(late && onTimeout === 'charge');
  return (resource) =>
    resource === GRANTS ? [counted, late ? 0 : -1] : [booked[resource]!, -(released[resource] ?? 0)];
}

export function onAdjustment(amounts: readonly number[]): CapMove {
  return (resource) => [amounts[resource]!, 0];
}

/** A refund never takes a key below zero, which would be room to grant past its cap. No cap is above the limit. */
export function moved([spent, held]: CapAccount, [more, moreHeld]: CapAccount): CapAccount {
  return [Math.max(0, Math.min(LIMITS.units, spent + more)), held + moreHeld];
}
