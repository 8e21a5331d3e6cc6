/** A campaign's minimums and targets, as rows that each option adds to or takes from. */
import { planShare } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';

/** What the period has had besides the choices that a benchmark makes. */
export interface Standing {
  /** How far the horizon has run. Minimums are due in proportion. */
  position: number;
  requests: number;
  /** What no policy could change: adjustments, unmatched costs, and requests that were not paced. */
  reward: number;
  spent: readonly number[];
}

/** Over the options taken, perReward × reward + perUnit × the cost of the resource is at most the limit. */
export interface AimRow {
  resource: number;
  perUnit: number;
  perReward: number;
  limit: number;
  scale: number;
}

/** `most` is by resource, the most that could be spent. */
export function aimRowsOf(settings: Settings, standing: Standing, most: readonly number[]): AimRow[] {
  if (!settings.aims) return [];
  const { min, costPerReward, meanReward } = settings.aims;
  const { position, requests, reward, spent } = standing;
  const atLeast = (due: number, resource: number, perUnit: number, perReward: number): AimRow[] =>
    due > 0 ? [{ resource, perUnit, perReward, limit: -due, scale: due }] : [];
  return [
    ...atLeast(meanReward * requests - reward, 0, 0, -1),
    ...min.flatMap((units, i) =>
      units > 0 ? atLeast(units * planShare(settings, i, position) - spent[i]!, i, -1, 0) : [],
    ),
    ...costPerReward.flatMap((target, i) =>
      target > 0
        ? { resource: i, perUnit: 1, perReward: -target, limit: target * reward - spent[i]!, scale: most[i] || 1 }
        : [],
    ),
  ];
}
