/** Where a campaign's traffic and spend are heading. */
import { type Database, type StoredCampaign, timeOfRound } from '@paceline/audit/reading';
import { formatUnits, outlookOf, plannedBy } from '@paceline/campaign';
import type { Status } from '@paceline/engine';
import type { Settings } from '@paceline/schemas';

export type Campaign = Pick<StoredCampaign, 'key' | 'settings' | 'plan' | 'totals'>;

/** How a budget ends, if spend goes on in the same proportion to the plan. */
export interface Finish {
  /** Where it runs out before the end of its period: a time over a clock, and otherwise a round. */
  exhaustsAt: string | number | null;
  isExhausted: boolean;
  /** The share of it that is spent by the end. */
  finalShare: number;
}

export interface LastRequest {
  time: string | null;
  /** Only on the broker's clock. */
  agoMs: number | null;
}

export function isOver(status: Status): boolean {
  return status === 'closed' || status === 'ended';
}

/** Null unless the campaign is running. */
export function finishOf({ settings, plan, totals }: Omit<Campaign, 'key'>, resource: number): Finish | null {
  if (totals.status !== 'running') return null;
  const [budget, spent] = [totals.budget[resource]!, totals.spent[resource]!];
  const { exhaustsAt, finalShare } = outlookOf(plan, resource, totals.position, budget, spent);
  const isTime = exhaustsAt !== null && settings.horizon.timeZone !== null;
  return {
    exhaustsAt: isTime ? new Date(exhaustsAt).toISOString() : exhaustsAt,
    isExhausted: spent >= budget,
    finalShare,
  };
}

/** Over all periods, with those that holders decided. */
export function allRequestsOf({ rounds, granted, leased }: Campaign['totals']): { requests: number; granted: number } {
  return { requests: rounds + (leased?.requests ?? 0), granted: granted + (leased?.granted ?? 0) };
}

/** Null if none has come, or if a holder may have had a later one. */
export function lastRequestOf(db: Database, { key, settings, totals }: Campaign): LastRequest | null {
  if (totals.rounds === 0 || totals.leased) return null;
  const time = timeOfRound(db, key, totals.rounds);
  if (time === null) return { time, agoMs: null };
  return { time: new Date(time).toISOString(), agoMs: settings.clock === 'broker' ? totals.time! - time : null };
}

/** By resource, spend less plan, as a share of the budget. A ceiling has none. */
export function gapsOf({ settings, plan, totals: { spent, budget, position } }: Omit<Campaign, 'key'>): number[] {
  return settings.resources.map(({ pace }, i) =>
    pace && budget[i]! > 0 ? (spent[i]! - plannedBy(plan, i, position)) / budget[i]! : 0,
  );
}

/** The resource to show if there is room for one: any with an overrun, or else the furthest from its plan. */
export function tellingResource(campaign: Omit<Campaign, 'key'>): number {
  const overrun = campaign.totals.overrun.findIndex((units) => units > 0);
  if (overrun >= 0) return overrun;
  const sizes = gapsOf(campaign).map((gap, i) => (campaign.settings.resources[i]!.pace ? Math.abs(gap) : -1));
  return sizes.indexOf(Math.max(...sizes));
}

/** Writes a resource's units as exact amounts. A cap that counts grants has the resource −1. */
export function amountsOf({ resources }: Settings, resource: number): (units: number) => string {
  return (units) => formatUnits(units, resources[resource]?.decimals ?? 0);
}
