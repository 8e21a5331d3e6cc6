export { applySets, loadCampaign, loadRevision } from './campaign/load.ts';
export { openCommand } from './commands/opening.ts';
export { openLog } from './log.ts';
export { openTraced, readRounds } from './options/rounds.ts';
export { guessCampaign, type GuessedCampaign } from './init/guess.ts';
