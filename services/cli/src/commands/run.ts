/** `paceline run`: the services, on Kafka. */
import { Argument, type Command } from 'commander';
import { setting, webhookSetting } from '../flags.ts';
import { withServiceFlags } from '../service-flags.ts';
import type { RunOptions } from '@paceline/host/live';

const SERVICES = ['primal', 'ledger', 'dual', 'audit'] as const;

export function register(program: Command): void {
  const run = program
    .command('run')
    .description('run a service on Kafka, or all four, until stopped')
    .addArgument(new Argument('<service>', 'which to run').choices([...SERVICES, 'all']))
    .addOption(setting('--db <file>', "the audit's database, made if it is missing").default('audit.db'))
    .addOption(webhookSetting());
  withServiceFlags(run).action(async (service: (typeof SERVICES)[number] | 'all', options: RunOptions) => {
    const { runServices } = await import('@paceline/host/live');
    process.exit(await runServices(service === 'all' ? SERVICES : [service], options));
  });
}
