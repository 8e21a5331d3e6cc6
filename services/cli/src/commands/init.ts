/** `paceline init`: a log in; a commented campaign file out. */
import type { Command } from 'commander';
import { setOption, skipOption } from '../flags.ts';
import type { InitOptions } from '../actions/init.ts';

export function register(program: Command): void {
  program
    .command('init')
    .description('guess a campaign file from a log')
    .argument('<log>', 'an option log; - reads standard input')
    .option('--out <file>', 'the campaign file to write, as YAML or as .json', 'campaign.yaml')
    .addOption(setOption())
    .addOption(skipOption())
    .option('--force', 'replace the file if it exists')
    .option('--json', 'print the campaign and the guesses as JSON')
    .action(async (log: string, options: InitOptions) =>
      (await import('../actions/init.ts')).initCampaign(log, options),
    );
}
