export { encodeHeaders, type Outgoing } from '../record-batch.ts';
export { secret } from '../settings.ts';
export type { Claim } from './claim.ts';
export { Consumer } from './consumer.ts';
export { type UserRecord, UserTopics } from './user-topics.ts';
