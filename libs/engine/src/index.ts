export {
  type CapAccount,
  type CapMove,
  moved,
  onAdjustment,
  onGrant,
  onTimeout,
  settlementMoves,
} from './cap-accounts.ts';
export { Dual, type SavedDual } from './dual/dual.ts';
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
export { Loop } from './loop.ts';
export { dualFormat1, ledgerFormat1, primalFormat1 } from './migrations.ts';
export { addAmounts } from './money.ts';
export { type Arrival, decodeCommand } from './primal/decode.ts';
export { Primal, type SavedPrimal } from './primal/primal.ts';
export type { Status } from './status.ts';
export { learnersByRules, rulesOf } from './versions.ts';
