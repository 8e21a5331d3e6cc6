export {
  type Allocation,
  type Basis,
  type Benchmark,
  type BenchmarkName,
  type Benchmarks,
  benchmarksOf,
  isAimed,
  type Limits,
  limitsOf,
  zeros,
} from './benchmarks.ts';
export { afterCharges, type Charges } from './charges.ts';
export { type Coverage, coverageOf, type Reported } from './coverage.ts';
export type { Sample } from './estimates.ts';
export { HighsNeeded, withHighs } from './highs.ts';
export { afterPassingOn } from './rollover.ts';
export { RoundLog } from './round-log.ts';
export { headlineAmong, headlineOf } from './headline.ts';
export { JointLog, type Keying } from './joint/joint-log.ts';
export { type CapWindow, honouredCaps } from './joint/cap-rows.ts';
