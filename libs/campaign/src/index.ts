export { abridge, abridgeCaps, capsAfter, changesOfCap, keptOf, settingsAfter, withBudgets } from './abridged.ts';
export { actionsNamed, listActions } from './actions.ts';
export { padded, unpadded } from './added-resources.ts';
export {
  BILLION,
  billionthsOver,
  formatBigUnits,
  formatUnits,
  isNegative,
  MAX_DECIMALS,
  parseUnits,
  unitsPerWhole,
} from './amounts.ts';
export {
  actionIn,
  BY_ACTION,
  canBePaced,
  countsAction,
  countsAlike,
  GRANTS,
  hasFlights,
  isMeantToFill,
  isPacedKey,
  isPriced,
  isTimed,
  keysBy,
  keysOf,
  maxOf,
  needsContext,
  steers,
  unitsOf,
  valueIn,
  valuesOf,
  windowAt,
} from './caps.ts';
export { checkShape } from './check-shape.ts';
export { namesOf } from './checks.ts';
export { type CampaignDocument, campaignShape, type PlanDocument, type Revision, revisionShape } from './document.ts';
export { type Path, SettingsError } from './settings-error.ts';
export { awaitsRewards, forecastsEachRequest, traitsOf } from './feedback.ts';
export { isOpen, nextOpening, openMs } from './flights.ts';
export { isPaced, offersFallback } from './learning.ts';
export { LIMITS, mostBytesOf, PARTIAL_LOG, ROLES, TAKE, VOID } from './limits.ts';
export { LEASE, whyNotLeasable } from './leases.ts';
export { evenPlan, outlookOf } from './outlook.ts';
export { indexOf, overrideOf } from './overrides.ts';
export { periodSettings, repeated, repeatOf } from './repeats.ts';
export { fileFor, restated, withOverrides, withoutOverrides } from './restating.ts';
export { isSame } from './same.ts';
export { budgetWith, carriedOver, endOf, nextPeriodAt, periodStart, startOf, statedUnlessPlain } from './periods.ts';
export {
  joinPlans,
  lengthOf,
  lengthsOf,
  type Plan,
  plannedBetween,
  plannedBy,
  planOf,
  positionOf,
  type Remainder,
  remainderOf,
  revisePlan,
  slotAt,
  spread,
} from './plan.ts';
export {
  hasPledges,
  hasTargets,
  pursuedUntil,
  ignoredTargets,
  minimumsOf,
  openShare,
  planShare,
  type Span,
  spanOfKey,
  type WindowTimes,
} from './pledges.ts';
export { patchDocument, resolveRevised, reviseDocument } from './revision.ts';
export { inPeriod, LAG_RAMP_ROUNDS, type LoadedCampaign, resolveMemory, resolveSettings } from './settings.ts';
export { periodsUpTo } from './span.ts';
export {
  type Achieved,
  aimText,
  minimumVerdict,
  type TargetFigure,
  targetFigures,
  targetName,
  valueText,
} from './target-figures.ts';
export { durationMsOf, HOUR_MS, localHour } from './time.ts';
export { offsetOf, QUARTER_MS } from './zones.ts';
