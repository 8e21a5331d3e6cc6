export { type Connection, createClient } from './client.ts';
export { DeadlineError, OverloadedError, RejectedError } from './errors.ts';
export { SilenceError } from './feed.ts';
export { Feeds } from './feeds.ts';
export { KAFKA_OPTIONS } from './options.ts';
export { sendAll } from './send.ts';
export type * from './types.ts';
export { needsUpgrade, UPGRADE_ADVICE } from './upgrade-advice.ts';
