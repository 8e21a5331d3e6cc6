/** `paceline serve`: decisions over HTTP, from a data folder or from services on Kafka. */
import type { ServerOptions } from '@paceline/host/serve';
import { InputError } from '@paceline/messages';
import { type Command, Option } from 'commander';
import { retentionMsOf, setting, webhookFormatSetting, webhookSetting, wholeNumber } from '../flags.ts';
import { checkAlone, withKafkaFlags } from '../kafka-flags.ts';

const DEFAULT_PORT = 7224;

function checkSource({ data, brokers, audit, webhook }: ServerOptions, command: Command): void {
  checkAlone('--data', data, command);
  if (data === '' || (data === undefined && !brokers && !process.env.PACELINE_BROKERS)) {
    throw new InputError(
      'give --data DIR to run everything here, or --brokers HOST:PORT to be a gateway to services on Kafka',
    );
  }
  if (!audit && webhook !== undefined)
    throw new InputError('alerts come from the audit, so --webhook cannot go with --no-audit');
}

async function serve(options: ServerOptions & { json?: boolean; retention?: string }, command: Command): Promise<void> {
  checkSource(options, command);
  const retentionMs = await retentionMsOf(options.retention);
  if (retentionMs && options.data === undefined)
    throw new InputError('--retention applies to --data; on Kafka, give it to "topics create"');
  const { runServer } = await import('@paceline/host/serve');
  const announce = (url: string): void =>
    console.log(options.json ? JSON.stringify({ url }) : `Paceline is serving at ${url}`);
  process.exit(await runServer({ ...options, retentionMs }, announce));
}

export function register(program: Command): void {
  const command = program
    .command('serve')
    .description('answer requests over HTTP and serve the pages, until stopped')
    .option('--data <dir>', 'run everything in this process, and keep it in this folder')
    .option(
      '--retention <duration>',
      'with --data, how long commands and audit rows are kept, such as 90d (default: forever)',
    )
    .option('--host <address>', 'the address to listen on; any but loopback needs --tokens-file', '127.0.0.1')
    .option('--port <n>', 'the port to listen on; 0 takes a free one', wholeNumber('--port', 0, 65_535), DEFAULT_PORT)
    .addOption(setting('--tokens-file <file>', 'a YAML list of { name, token, role, campaigns }, read again on SIGHUP'))
    .addOption(webhookSetting())
    .addOption(webhookFormatSetting())
    .addOption(
      new Option('--db <file>', "on Kafka, where to keep the gateway's audit (default: a temporary file)").conflicts(
        'data',
      ),
    )
    .addOption(
      new Option('--no-audit', 'on Kafka, keep no audit, and so serve only commands and balances').conflicts([
        'data',
        'db',
      ]),
    )
    .option('--json', 'print the address as one JSON document');
  withKafkaFlags(command).action(serve);
}
