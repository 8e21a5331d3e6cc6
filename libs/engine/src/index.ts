export {
  type CapAccount,
  type CapMove,
  changeIn,
  moved,
  onAdjustment,
  onGrant,
  onTimeout,
  settlementMoves,
} from './cap-accounts.ts';
export { Dual, type SavedDual } from './dual/dual.ts';
export { ENGINE, LEARNERS } from './engine.ts';
export {
  type Figures,
  type Folded,
  foldEntry,
  foldPosting,
  foldTime,
  isOnlyRejection,
  measureDrift,
  openFold,
  statusOf,
} from './fold.ts';
export type { LedgerCampaign } from './ledger/campaign.ts';
export { Ledger, type SavedLedger } from './ledger/ledger.ts';
export { nextDeadline } from './ledger/timers.ts';
export { goesByPeriod } from './lanes.ts';
export { Loop, type SavedLoop } from './loop.ts';
export { memoryMs, mostOpenHolds, rewardWaitMs } from './memory.ts';
export { addAmounts, leasedReward } from './money.ts';
export { type Arrival, decodeCommand } from './primal/decode.ts';
export { Primal, type SavedPrimal } from './primal/primal.ts';
export type { Status } from './status.ts';
