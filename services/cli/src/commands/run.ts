/** `paceline run`: the services, on Kafka. */
import { InputError } from '@paceline/messages';
import { Argument, type Command, type Option } from 'commander';
import { setting, webhookSetting, wholeNumber } from '../flags.ts';
import { withKafkaFlags } from '../kafka-flags.ts';
import { partitionList } from '../partitions-flag.ts';
import type { RunOptions } from '@paceline/host/live';

const SERVICES = ['primal', 'ledger', 'dual', 'audit'] as const;

function numberSetting(flags: string, description: string, [least, usual, most]: [number, number, number]): Option {
  const option = setting(flags, description).default(usual);
  return option.argParser(wholeNumber(option.long!, least, most));
}

export function register(program: Command): void {
  const run = program
    .command('run')
    .description('run a service on Kafka, or all four, until stopped')
    .addArgument(new Argument('<service>', 'which to run').choices([...SERVICES, 'all']))
    .addOption(setting('--db <file>', "the audit's database, made if it is missing").default('audit.db'))
    .addOption(
      setting('--partitions <list>', 'those that the audit takes, such as 0-2,5 (default: all)').argParser(
        partitionList,
      ),
    )
    .addOption(webhookSetting())
    .addOption(setting('--http-host <address>', 'where /healthz, /readyz and /metrics listen').default('127.0.0.1'))
    .addOption(numberSetting('--http-port <port>', 'their port; 0 takes a free one', [0, 9464, 65_535]))
    .addOption(
      numberSetting('--session-timeout <seconds>', 'how long a silent instance keeps its partitions', [1, 10, 1800]),
    )
    .addOption(
      numberSetting('--give-up-after <seconds>', 'how long to bear a Kafka outage before exiting', [1, 120, 86_400]),
    )
    .addOption(
      setting('--log-level <level>', 'the least that is logged').choices(['info', 'warn', 'error']).default('info'),
    );
  withKafkaFlags(run).action(async (service: (typeof SERVICES)[number] | 'all', options: RunOptions) => {
    if (options.partitions && service !== 'audit') {
      throw new InputError(
        `--partitions (or PACELINE_PARTITIONS) is only for "run audit"; leave it out of "run ${service}"`,
      );
    }
    const { runServices } = await import('@paceline/host/live');
    process.exit(await runServices(service === 'all' ? SERVICES : [service], options));
  });
}
