export { type LedgerOptions, ledgerService } from './pipeline.ts';
