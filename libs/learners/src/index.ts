export type { CostReport, DualLearner, Learners, Offer, Pace, PrimalLearner, Ranking, SeenRound } from './learner.ts';
export { exp, ln } from './math.ts';
export { presets, presets1 } from './presets.ts';
export { type PaperConstants, paperConstants, type Variant } from './paper/constants.ts';
export { type RunFacts, type Theory, theoryOf } from './paper/theory.ts';
export { type Rival, RIVALS } from './rivals/index.ts';
