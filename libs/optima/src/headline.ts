/** Which benchmark a campaign's regret is quoted against. */
import { type Plan, traitsOf } from '@paceline/campaign';
import { paperConstants } from '@paceline/learners';
import type { Settings } from '@paceline/schemas';
import { type BenchmarkName, isAimed, type Limits } from './benchmarks.ts';

/**
 * It is the one that knows as much as the campaign's learners can. For those that learn rewards that is `fixed`, but
 * `dynamic` takes its place in three cases:
 * - a slot is thin, which would hold `fixed` near zero;
 * - there are targets, flights, slack or requests that were not paced;
 * - the budgets renew, so that every period has the same benchmark.
 *
 * `left` gives the slots' amounts after charges.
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

/**
 * The headline, or if that is unknown under targets or flights, the first of `plan` and `hindsight` that is known.
 * That happens when a minimum needs more than the plan allows, for example.
 */
export function headlineAmong(
  optima: Partial<Record<BenchmarkName, { value: number | null }>>,
  headline: BenchmarkName,
  settings: Settings,
): BenchmarkName {
  const names: BenchmarkName[] = isAimed(settings) ? [headline, 'plan', 'hindsight'] : [];
  return names.find((name) => (optima[name]?.value ?? null) !== null) ?? headline;
}
