export { type Reads, readsOf } from '../pages/serving/reads.ts';
export { LiveAudit } from './live-audit.ts';
export { checkWebhook } from './webhook.ts';
export { shareOf } from '../store/shares.ts';
