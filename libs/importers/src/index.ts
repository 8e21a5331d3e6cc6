export { applySets, loadCampaign, loadRevision } from './campaign/load.ts';
export { openCommand } from './commands/opening.ts';
export { type LogOptions, type OpenedLog, openLog } from './log.ts';
export type { Round } from './options/round-builder.ts';
export { openTraced, readRounds } from './options/rounds.ts';
export { guessCampaign, type GuessedCampaign } from './init/guess.ts';
