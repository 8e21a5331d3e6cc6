/** The parts of saved books, for the converter to fill. */
export { Bills } from './ledger/bills.ts';
export { addSpend } from './ledger/hours.ts';
export { keyingsIn } from './ledger/keying.ts';
export { PastPeriods } from './ledger/past-periods.ts';
export type { Round } from './ledger/round.ts';
export { Rounds } from './ledger/rounds.ts';
export { RequestMemory } from './primal/request-memory.ts';
