import { type Plan, traitsOf } from '@paceline/campaign';
import { paperConstants } from '@paceline/learners';
import type { Settings } from '@paceline/schemas';
import { type BenchmarkName, isAimed, type Limits } from './benchmarks.ts';

/**
 * The benchmark that regret is quoted against: one that knows as much as the learners may. One thin slot holds `fixed` near zero, so `dynamic` then stands in.
 * It does with targets, flights, slack or requests that were not paced, and where budgets renew, so that every period has the same one. `left` gives the slots' amounts after charges.
 */
export function headlineOf(
  { settings, plan }: { settings: Settings; plan: Plan },
  left = (): Limits['amounts'] => plan.amounts,
  hasUnpaced = false,
): BenchmarkName {
  if (settings.firstPrice) return 'rule';
  if (settings.learnFrom.length > 0) return 'contextual';
  if (!traitsOf(settings).learnsRewards) return 'plan';
  if (settings.renewal || isAimed(settings) || hasUnpaced) return 'dynamic';
  // A revision or a charge can leave a slot with next to nothing, which the latest settings alone do not show.
  const thinShare = settings.horizon.rounds ** -0.25;
  const isDrained = (amount: number, planned: number): boolean => amount === 0 || amount < thinShare * planned;
  const thin =
    paperConstants(settings).thinRounds > 0 ||
    left().some((row, i) => row.some((amount, slot) => isDrained(amount, plan.amounts[i]![slot]!)));
  return thin ? 'dynamic' : 'fixed';
}

/** Where the headline cannot honour the targets or flights, as when a guarantee needs more than the plan allows, a stronger one may. */
export function headlineAmong(
  optima: Partial<Record<BenchmarkName, { value: number | null }>>,
  headline: BenchmarkName,
  settings: Settings,
): BenchmarkName {
  const names: BenchmarkName[] = isAimed(settings) ? [headline, 'plan', 'hindsight'] : [];
  return names.find((name) => (optima[name]?.value ?? null) !== null) ?? headline;
}
