/** `paceline bridge`: from the user's own topics to commands, and decisions back. */
import type { BridgeOptions } from '@paceline/bridge';
import type { Command } from 'commander';
import { withServiceFlags } from '../service-flags.ts';
import { warn } from '../terminal.ts';

const VARIABLES = `
A schema registry's credentials come from PACELINE_REGISTRY_USERNAME, and PACELINE_REGISTRY_PASSWORD or its _FILE.`;

export function register(program: Command): void {
  const bridge = program
    .command('bridge')
    .description('turn the records of your own topics into commands, and write decisions back, until stopped')
    .requiredOption('--config <file>', 'the YAML file that names the topics and maps their fields')
    .option('--dry-run', 'print the commands that the first records would become, and change nothing');
  withServiceFlags(bridge)
    .addHelpText('after', VARIABLES)
    .action(async (options: BridgeOptions & { dryRun?: true }) => {
      const { dryRun, runBridge } = await import('@paceline/bridge');
      if (options.dryRun) process.exitCode = await dryRun(options, console.log, warn);
      else process.exit(await runBridge(options));
    });
}
