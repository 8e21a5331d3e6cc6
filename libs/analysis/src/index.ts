export { withHighs } from '@paceline/optima';
export { type Comparison, runContest } from './compare/contest.ts';
export { describeComparison } from './compare/table.ts';
export { type Finding, findingsOf } from './plan/findings.ts';
export { cautionsOf, readPast, startPricesOf, withSlots } from './plan/fitting.ts';
export { fitPlan } from './plan/fit/fit.ts';
export { planCsv } from './plan/plan-csv.ts';
export { counted, figure } from './wording.ts';
