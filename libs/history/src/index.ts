export { historyOfLog, type LogReading } from './from-log.ts';
export { decidedAfresh, historyOfRun } from './from-run.ts';
export type { History, Past } from './history.ts';
