/** `paceline run`: the services, on Kafka. */
import { InputError } from '@paceline/messages';
import { Argument, type Command } from 'commander';
import { setting, webhookFormatSetting, webhookSetting } from '../flags.ts';
import { partitionList } from '../partitions-flag.ts';
import { withServiceFlags } from '../service-flags.ts';
import type { RunOptions } from '@paceline/host/live';

const SERVICES = ['primal', 'ledger', 'dual', 'audit'] as const;

export function register(program: Command): void {
  const run = program
    .command('run')
    .description('run a service on Kafka, or all four, until stopped')
    .addArgument(new Argument('<service>', 'which to run').choices([...SERVICES, 'all']))
    .addOption(setting('--db <file>', "the audit's database, made if it is missing").default('audit.db'))
    .addOption(
      setting('--partitions <list>', 'the partitions that the audit reads, such as 0-2,5 (default: all)').argParser(
        partitionList,
      ),
    )
    .addOption(webhookSetting())
    .addOption(webhookFormatSetting());
  withServiceFlags(run).action(async (service: (typeof SERVICES)[number] | 'all', options: RunOptions) => {
    if (options.partitions && service !== 'audit') {
      throw new InputError(
        `--partitions (or PACELINE_PARTITIONS) is only for "run audit"; leave it out of "run ${service}"`,
      );
    }
    const { runServices } = await import('@paceline/host/live');
    process.exit(await runServices(service === 'all' ? SERVICES : [service], options));
  });
}
