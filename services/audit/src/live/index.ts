export { LiveAudit } from './live-audit.ts';
export { unsentAlerts } from './webhook/queue.ts';
export { type Webhook, type WebhookFlags, webhookOf } from './webhook/settings.ts';
export { shareOf } from '../store/shares.ts';
export { beginFile } from '../checkpoints/begin.ts';
export { beganAt } from '../store/origins.ts';
export { openForWriting, readAudit } from '../store/database.ts';
