export type { Place } from '../cluster.ts';
export { encodeHeaders } from '../record-batch.ts';
export { secret } from '../settings.ts';
export type { Claim } from './claim.ts';
export { Consumer } from './consumer.ts';
export { type UserRecord, UserTopics } from './user-topics.ts';
