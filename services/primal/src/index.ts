export type { Inbox } from './inbox.ts';
export { primalService } from './pipeline.ts';
