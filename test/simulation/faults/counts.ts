/** What the simulator counts, to show that each fault strikes and each path is taken. */
import type { Entry } from '@paceline/schemas';

export const KINDS = [
  'steps',
  'commands',
  "campaigns on the broker's clock",
  'ticks from the ledger',
  'timeouts fired by those ticks',
  'periods begun',
  'periods begun by those ticks',
  'windows begun',
  'refusals by a cap',
  'outcomes for an earlier period',
  'campaigns whose books were what was paid',
  'crashes',
  'zombies',
  'graceful stops',
  'pauses between slices',
  'restores from snapshots',
  'snapshots by age',
  'quiet weeks',
  'restarts after retention',
  'checkpoints',
  'crashes during a checkpoint',
  'trims',
  'trims cut short',
  'crashes during a trim',
  'restarts from a checkpoint alone',
  'audit crashes',
  'audit stops',
  'audited campaigns',
  'audits verified',
  'engines that took over books',
  'times that the primal went first',
  'times that the ledger went first',
  'times that the dual went first',
  'crashes while a stretch opened',
  'zombies while a stretch opened',
  'ledgers that found themselves replaced',
  'proposals written after their stretch had ended',
  'entries written after their stretch had ended',
  'prices written after their stretch had ended',
] as const;

/** Only seeds with leases have these. */
export const LEASE_KINDS = [
  'syncs',
  'syncs or answers lost',
  'syncs answered as repeats',
  "jumps of a holder's clock",
  'holders that died',
  'leases that expired',
  'leases that came back',
  'leases that outlived a period',
  'closed leases that were released',
  'changes of limits, and pauses',
  'upfront grants by holders',
  'bids by holders',
  'wins reported through another process',
  'grants beside leases',
  'grants in a later period',
  'grants that filled a budget',
  'grants that filled a cap',
  'refusals for want of a lease',
] as const;

const BY_CAUSE = {
  expired: 'leases that expired',
  recovered: 'leases that came back',
  released: 'closed leases that were released',
};

export type Counts = Record<(typeof KINDS | typeof LEASE_KINDS)[number], number>;

export const noCounts = () => Object.fromEntries([...KINDS, ...LEASE_KINDS].map((kind) => [kind, 0])) as Counts;

export function countEntries(counts: Counts, entries: Entry[], byClient: boolean): void {
  for (const { type, settings, reason, earlier, cause, period } of entries) {
    if (type === 'LeaseSynced') counts.syncs++;
    if (type === 'LeaseMoved' && cause !== 'synced') counts[BY_CAUSE[cause]]++;
    if (type === 'LeaseMoved' && period !== null) counts['leases that outlived a period']++;
    if (type === 'PeriodBegan') counts[byClient ? 'periods begun' : 'periods begun by those ticks']++;
    if (type === 'WindowBegan') counts['windows begun']++;
    if (reason === 'cap') counts['refusals by a cap']++;
    if (earlier) counts['outcomes for an earlier period']++;
    if (type === 'CampaignOpened' && settings.clock === 'broker') counts["campaigns on the broker's clock"]++;
    if (type === 'HoldsExpired' && !byClient) counts['timeouts fired by those ticks']++;
  }
}
