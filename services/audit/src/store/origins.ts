/** What a file that began at a checkpoint knows of the time before it. */
import type { Database } from './database.ts';
import { statement } from './lookups.ts';
import type { Task } from './records.ts';

export const BEFORE_CHECKPOINT =
  'this file began at a checkpoint, and lacks earlier rounds; the periods view has the regret of periods that began since';

/** Where a campaign stood at the checkpoint. */
export interface Origin {
  period: number;
  rejected: number;
}

/** Undefined for a campaign whose whole history is in the file. */
export function originOf(db: Database, campaign: number): Origin | undefined {
  return statement<Origin>(db, 'SELECT period, rejected FROM origins WHERE campaign = ?').get(campaign);
}

/** Whether a task's period had begun by the checkpoint. */
export function lacksRounds(db: Database, { campaign, period }: Task): boolean {
  return (period?.number ?? 1) <= (originOf(db, campaign)?.period ?? 0);
}

/** The time of the latest checkpoint that some partition of the file began at, or null. */
export function beganAt(db: Database): number | null {
  return statement<number | null>(db, 'SELECT max(time) FROM beginnings').pluck().get()!;
}
