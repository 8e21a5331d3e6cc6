/** `paceline archive`. */
import type { Command } from 'commander';
import type { archive } from '../actions/archive.ts';
import { checkAlone, withClientFlags } from '../kafka-flags.ts';

export function register(program: Command): void {
  withClientFlags(
    program
      .command('archive')
      .description('copy new commands and entries to files, which audit rebuild and verify read with --from')
      .requiredOption('--out <dir>', 'the archive, made if it is missing')
      .option('--data <dir>', 'copy from the folder of serve --data, instead of from Kafka')
      .option('--json', 'print one JSON document'),
  ).action(async (flags: Parameters<typeof archive>[0], command: Command) => {
    checkAlone('--data', flags.data, command);
    await (await import('../actions/archive.ts')).archive(flags);
  });
}
