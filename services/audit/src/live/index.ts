export { LiveAudit } from './live-audit.ts';
export { checkWebhook, unsentAlerts } from './webhook.ts';
export { shareOf } from '../store/shares.ts';
export { beginFile } from '../checkpoints/begin.ts';
export { beganAt } from '../store/origins.ts';
export { openForWriting, readAudit } from '../store/database.ts';
