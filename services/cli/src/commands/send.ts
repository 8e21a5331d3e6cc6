/** `paceline send`: a command log in, decisions out, as JSON Lines. */
import type { Command } from 'commander';
import { withTargetFlags } from '../kafka-flags.ts';
import type { SendFlags } from '../actions/send.ts';

export function register(program: Command): void {
  const send = program
    .command('send')
    .description('send a command log to running services, and print each answer as a line of JSON')
    .argument('[file]', 'JSON Lines or a commands.avro; - reads standard input', '-')
    .option('--campaign <file>', 'the campaign of lines that name none, which is opened if it is new');
  withTargetFlags(send).action(async (path: string, flags: SendFlags) =>
    (await import('../actions/send.ts')).sendLog(path, flags),
  );
}
