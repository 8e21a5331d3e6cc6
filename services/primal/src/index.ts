export type { Inbox } from './inbox.ts';
export { type PrimalOptions, primalService } from './pipeline.ts';
