/** `paceline replay`: a log in; decisions, balances, regret and stopping time out. */
import type { ReplayOptions } from '@paceline/host/replay';
import type { Command } from 'commander';
import { runOptions, setOption, skipOption } from '../flags.ts';
import { wantsKafka, withClientFlags } from '../kafka-flags.ts';
import type { RemoteOptions } from '../actions/kafka.ts';
import { warn } from '../terminal.ts';

interface ReplayFlags extends ReplayOptions, RemoteOptions {
  campaign?: string;
  set?: string[];
  skipBadRows?: boolean;
}

async function replay(path: string, options: ReplayFlags, command: Command): Promise<void> {
  if (options.set && !options.campaign) command.error('error: --set changes the campaign file, so it needs --campaign');
  const [{ loadCampaign, openLog }, run] = await Promise.all([
    import('@paceline/importers'),
    // The flag alone chooses Kafka. PACELINE_BROKERS in a shell must not send a trial run to production.
    wantsKafka(command)
      ? import('../actions/replay-on-kafka.ts').then(({ replayOnKafka }) => replayOnKafka)
      : import('../actions/replay.ts').then(({ runReplay }) => runReplay),
  ]);
  const campaign = options.campaign === undefined ? undefined : await loadCampaign(options.campaign, options.set, warn);
  await run(await openLog(path, { campaign, skipBadRows: options.skipBadRows, warn }), options);
}

export function register(program: Command): void {
  const command = program
    .command('replay')
    .description('run a past log through the pipeline, and see what it would have done')
    .argument('<log>', 'an option log or a command log; - reads standard input')
    .option('--campaign <file>', 'the campaign file; a command log may open its own instead')
    .addOption(setOption())
    .addOption(skipOption());
  withClientFlags(runOptions(command))
    .addHelpText('after', 'A replay uses Kafka only when --brokers itself is given.')
    .action(replay);
}
