import { type Plan, traitsOf } from '@paceline/campaign';
import { paperConstants } from '@paceline/learners';
import type { Settings } from '@paceline/schemas';
import type { BenchmarkName } from './benchmarks.ts';

/** The benchmark that regret is quoted against. One thin slot holds `fixed` near zero, so `dynamic` then stands in. */
export function headlineOf({ settings, plan }: { settings: Settings; plan: Plan }): BenchmarkName {
  if (!traitsOf(settings).learnsRewards) return 'plan';
  // A revision can leave a slot with nothing, which the latest settings alone do not show.
  const thin = paperConstants(settings).thinRounds > 0 || plan.amounts.some((row) => row.includes(0));
  return thin ? 'dynamic' : 'fixed';
}
