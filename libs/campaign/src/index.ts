export { formatUnits, isNegative, MAX_DECIMALS, parseUnits, unitsPerWhole } from './amounts.ts';
export {
  type CampaignDocument,
  campaignShape,
  checkShape,
  type PlanDocument,
  type Revision,
  revisionShape,
} from './document.ts';
export { InputError, quote, SettingsError, suggest } from './errors.ts';
export { draw, type DrawKey, drawKey, hashNumber, hashOptions, hashText } from './hashing.ts';
export { LIMITS, ROLES, TAKE, VOID } from './limits.ts';
export { type Plan, plannedBetween, plannedBy, planOf, positionOf, revisePlan, slotAt } from './plan.ts';
export { reviseDocument } from './revision.ts';
export { LAG_RAMP_ROUNDS, learnsRewards, listActions, resolveSettings } from './settings.ts';
export { Refusal } from './refusal.ts';
export { RoundWindow, type SavedWindow } from './round-window.ts';
export { HOUR_MS, localHour } from './time.ts';
export { RoundTable, type SavedTable } from './round-table.ts';
