export type { DualLearner, Learners, Pace, PrimalLearner, SeenRound } from './learner.ts';
export {
  keyPrice,
  type KeyPrices,
  newKeyPrices,
  noteAsked,
  noteCommitted,
  noteOffer,
  noteSeen,
  roomOf,
} from './key-prices.ts';
export { unpacedChoice } from './asap.ts';
export { codesOf, isText } from './adaptive/context/codes.ts';
export { shade, shadingAmong } from './adaptive/first-price/win-curve.ts';
export { exp, ln } from './math.ts';
export { endPeriod, newPlanner, observe, type Planner, withLearnedPlan } from './planner.ts';
export { presets } from './presets.ts';
export { type PaperConstants, paperConstants } from './paper/constants.ts';
export { type Theory, theoryOf } from './paper/theory.ts';
export { type Rival, RIVALS } from './rivals/index.ts';
export { sharesAbove, shrink, sum, THIN_MARGIN } from './smoothing.ts';
