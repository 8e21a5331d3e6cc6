export { DurableLog } from './durable-log.ts';
export { filesIn, isInUse, LOG_FILE } from './folder.ts';
export { describeReach, openStored, type Reach, StoredLog } from './stored-log.ts';
export { moveDurably, syncName } from './syncing.ts';
