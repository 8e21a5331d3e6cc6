/** A command that changes nothing, and whose answer shows that the ledger has dealt with all that came before it. */
import { randomUUID } from 'node:crypto';
import { LIMITS } from '@paceline/campaign';
import { nameIn } from '@paceline/hashing';
import { command, type Command } from '@paceline/schemas';

/** A tick for a real campaign could move its clock, and so its digest. So this one names a campaign too long to exist. */
export function barrier(partition: number, partitions: number): Command {
  const campaign = nameIn(partition, partitions, (attempt) => `barrier-${attempt}`.padEnd(LIMITS.nameLength + 1, '.'));
  return command('tick', campaign, { id: randomUUID() });
}
