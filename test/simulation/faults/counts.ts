/** What the simulator counts, to show that each fault strikes and each path is taken. */
const KINDS = [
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
  'crashes',
  'zombies',
  'graceful stops',
  'pauses between slices',
  'restores from snapshots',
  'snapshots by age',
  'quiet weeks',
  'restarts after retention',
  'audit crashes',
  'audit stops',
  'audited campaigns',
  'upgrades in mid-run',
  'campaigns under rules 1',
  'campaigns under rules 2',
  'commands for rules 1 after an upgrade',
  'version 2 commands before an upgrade',
  'version 2 commands after an upgrade',
  'crashes during an upgrade',
  'zombies during an upgrade',
  'restores from format 1 after an upgrade',
] as const;

export type Counts = Record<(typeof KINDS)[number], number>;

export const noCounts = () => Object.fromEntries(KINDS.map((kind) => [kind, 0])) as Counts;
