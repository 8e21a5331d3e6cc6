/** The tables under the views, for the verifier. */
export { readCarry } from '../checkpoints/begin.ts';
export { type Database, openAudit } from './database.ts';
export { type Extent, extentOf } from './extent.ts';
export { sqliteCode, storageFault } from './faults.ts';
export { campaignNames, findCampaign } from './lookups.ts';
export { olderFormatOf } from './migrations.ts';
export { isOlderAnswer, isOlderRow } from './older-benchmarks.ts';
export { decodePeriod } from './period-totals.ts';
export { missummedCampaign } from './spend-totals.ts';
export { BOOKING, columnNames, type Table, TABLES } from './tables.ts';
export { decodeTerms, type StoredTerms, type TermsRow } from './terms.ts';
