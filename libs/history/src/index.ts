export { historyOfLog } from './from-log.ts';
export { decidedAfresh, historyOfRun } from './from-run.ts';
export type { Audited, History, Past } from './history.ts';
