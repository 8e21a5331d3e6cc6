import { type Plan, traitsOf } from '@paceline/campaign';
import { paperConstants } from '@paceline/learners';
import type { Settings } from '@paceline/schemas';
import type { BenchmarkName, Limits } from './benchmarks.ts';

/**
 * The benchmark that regret is quoted against: one that knows as much as the learners may. One thin slot holds `fixed` near zero, so `dynamic` then stands in.
 * It does where budgets renew too, so that every period has the same one. `left` gives the slots' amounts after charges.
 */
export function headlineOf(
  { settings, plan }: { settings: Settings; plan: Plan },
  left = (): Limits['amounts'] => plan.amounts,
): BenchmarkName {
  if (settings.firstPrice) return 'rule';
  if (settings.learnFrom.length > 0) return 'contextual';
  if (!traitsOf(settings).learnsRewards) return 'plan';
  if (settings.renewal) return 'dynamic';
  // A revision or a charge can leave a slot with next to nothing, which the latest settings alone do not show.
  const thinShare = settings.horizon.rounds ** -0.25;
  const isDrained = (amount: number, planned: number): boolean => amount === 0 || amount < thinShare * planned;
  const thin =
    paperConstants(settings).thinRounds > 0 ||
    left().some((row, i) => row.some((amount, slot) => isDrained(amount, plan.amounts[i]![slot]!)));
  return thin ? 'dynamic' : 'fixed';
}
