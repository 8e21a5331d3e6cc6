/** What the console reads of an audit. */
export { type Database, readAudit } from '../store/database.ts';
export {
  campaignNames,
  findCampaign,
  latestChanges,
  parsedRows,
  periodsBetween,
  statement,
  type StoredCampaign,
  termsAt,
  timeOfRound,
} from '../store/lookups.ts';
export type { Extra, StoredOption, Totals, Unlisted } from '../store/records.ts';
export { iso } from '../store/views/sql.ts';
export { type Capped, capKeys, type KeyFilter, type KeyStanding } from './cap-keys.ts';
export { type Listed, listed } from './listing.ts';
export { bringToPresent, presentCampaign } from './present.ts';
export { type Point, seriesOf } from './series.ts';
export { laterFile, presentFile } from './settings.ts';
export { type Reading, SharedReader } from './shared-reader.ts';
export { type StandingAlert, standingAlerts } from './standing-alerts.ts';
export { type Statement, type StatementQuery, statementText } from './statement-text.ts';
export { type Summary, summaryOf, type SummaryOptions } from './summary.ts';
export { targetLines } from './summary-targets.ts';
