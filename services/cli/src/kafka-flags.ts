/** The flags that every command on Kafka shares. Their parsed values are the `KafkaOptions` of `kafkaSettings`. */
import { InputError } from '@paceline/messages';
import type { Command } from 'commander';
import { wholeNumber } from './flags.ts';

const HEADING = 'Kafka options:';
const VARIABLES = `
Each Kafka option can also be a variable: PACELINE_BROKERS, PACELINE_TOPIC_PREFIX and so on.
Secrets come only from PACELINE_SASL_PASSWORD, PACELINE_OAUTH_TOKEN and PACELINE_TLS_KEY_PASSWORD,
or from the file that the same name with _FILE points to.`;

/** Call it after adding the command's own options, as these get a heading of their own. */
export function withKafkaFlags(command: Command): Command {
  return command
    .optionsGroup(HEADING)
    .option('--brokers <host:port,...>', 'the brokers to ask first')
    .option('--topic-prefix <prefix>', 'what the names of topics and groups start with (default: paceline)')
    .option('--client-id <id>', "what the brokers' quotas and logs know it by (default: paceline)")
    .option('--tls', 'connect over TLS; implied by the next three')
    .option('--tls-ca-file <file>', "the PEM authority of the brokers' certificates (default: Node's own list)")
    .option('--tls-cert-file <file>', 'a PEM client certificate, for mutual TLS')
    .option('--tls-key-file <file>', "the client certificate's PEM key")
    .option('--sasl-mechanism <name>', 'plain, scram-sha-256, scram-sha-512 or oauthbearer')
    .option('--sasl-username <name>', 'the user, or the OAuth client id')
    .option('--oauth-token-url <url>', 'where to trade the username and password for a token')
    .option('--oauth-scope <scope>', 'the scope to ask that token for')
    .option('--oauth-extensions <key=value,...>', 'SASL extensions to send with a token')
    .addHelpText('after', VARIABLES);
}

/** The Kafka flags, and the deadline of a command that waits for an answer. */
export function withClientFlags(command: Command): Command {
  const description = 'how long Kafka or the services may stay silent';
  return withKafkaFlags(command).option('--timeout <seconds>', description, wholeNumber('--timeout', 1, 86_400), 30);
}

/** The same, for a command that can talk to `paceline serve` instead. */
export function withTargetFlags(command: Command): Command {
  command
    .option('--url <url>', 'talk to paceline serve here instead of to Kafka, with any token in PACELINE_TOKEN')
    .hook('preAction', () => checkAlone('--url', command.opts<{ url?: string }>().url, command));
  return withClientFlags(command);
}

function kafkaFlagsGiven(command: Command): string[] {
  return command.options
    .filter(
      (option) => option.helpGroupHeading === HEADING && command.getOptionValueSource(option.attributeName()) === 'cli',
    )
    .map(({ long }) => long!);
}

/** For a command that uses Kafka only when `--brokers` says so: refuses Kafka flags that would be ignored. */
export function wantsKafka(command: Command): boolean {
  const given = kafkaFlagsGiven(command);
  if (given.length > 0 && !given.includes('--brokers')) {
    throw new InputError(`${given[0]!} applies to Kafka, so it needs --brokers`);
  }
  return given.length > 0;
}

/** For a flag that takes the place of Kafka when it has a value. */
export function checkAlone(flag: string, value: string | undefined, command: Command): void {
  const [kafkaFlag] = kafkaFlagsGiven(command);
  if (value !== undefined && kafkaFlag)
    throw new InputError(`${flag} needs no Kafka, so it cannot go with ${kafkaFlag}`);
}
