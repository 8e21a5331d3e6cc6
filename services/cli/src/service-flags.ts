/** The flags of a process that runs on Kafka until it is stopped. */
import type { Command, Option } from 'commander';
import { setting, wholeNumber } from './flags.ts';
import { withKafkaFlags } from './kafka-flags.ts';

function numberSetting(flags: string, description: string, [least, usual, most]: [number, number, number]): Option {
  const option = setting(flags, description).default(usual);
  return option.argParser(wholeNumber(option.long!, least, most));
}

export function withServiceFlags(command: Command): Command {
  command
    .addOption(setting('--http-host <address>', 'where /healthz, /readyz and /metrics listen').default('127.0.0.1'))
    .addOption(numberSetting('--http-port <port>', 'their port; 0 takes a free one', [0, 9464, 65_535]))
    .addOption(
      numberSetting('--session-timeout <seconds>', 'how long a silent instance keeps its partitions', [1, 10, 1800]),
    )
    .addOption(
      numberSetting(
        '--give-up-after <seconds>',
        'how long to retry during a Kafka outage before exiting',
        [1, 120, 86_400],
      ),
    )
    .addOption(
      setting('--log-level <level>', 'the lowest level to log').choices(['info', 'warn', 'error']).default('info'),
    );
  return withKafkaFlags(command);
}
