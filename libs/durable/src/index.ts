export { DurableLog } from './durable-log.ts';
export { filesIn, isInUse, LOG_FILE } from './folder.ts';
export { StoredLog } from './stored-log.ts';
