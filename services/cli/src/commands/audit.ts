/** `paceline audit summary | query | statement | verify | rebuild`. */
import type { QueryFormat, StatementOptions } from '@paceline/audit';
import { type Command, Option } from 'commander';
import type { AuditFlags, RerunFlags } from '../actions/audit.ts';
import { wantsKafka, withClientFlags } from '../kafka-flags.ts';

const actions = (): Promise<typeof import('../actions/audit.ts')> => import('../actions/audit.ts');

export function register(program: Command): void {
  const audit = program.command('audit').description('read, check or rebuild an audit database');
  const subcommand = (name: string, description: string): Command =>
    audit
      .command(name)
      .description(description)
      .requiredOption('--db <file>', 'the audit database')
      .option('--json', 'print one JSON document');
  subcommand('summary', "each campaign's reward, spend, regret and stopping time").action(async (flags: AuditFlags) =>
    (await actions()).summary(flags),
  );
  const format = (): Option =>
    new Option('--format <format>', 'how to print rows').choices(['table', 'csv', 'json']).default('table');
  subcommand('query', 'run one read-only SQL statement')
    .argument('<sql>', 'such as "SELECT * FROM balances"')
    .addOption(format())
    .action(async (sql: string, flags: AuditFlags & { format: QueryFormat }) => (await actions()).query(sql, flags));
  subcommand('statement', 'exact spend, grouped as you choose')
    .requiredOption(
      '--by <names>',
      'campaign, day, period, action, labels or context names, joined by commas',
      (names: string, before: string[] = []) => [...before, ...names.split(',').map((name) => name.trim())],
    )
    .option('--from <date>', "the first day, in each campaign's time zone")
    .option('--to <date>', 'the last day, which counts too')
    .addOption(format())
    .action(async (flags: AuditFlags & StatementOptions) => (await actions()).statement(flags));
  const from = (description: string): Option => new Option('--from <file>', description).conflicts('brokers');
  withClientFlags(
    subcommand('verify', 'rerun the recorded commands, and compare every row with the database').addOption(
      from('a commands.avro or a data folder (default: beside the database), unless --brokers has the commands'),
    ),
  ).action(async (flags: RerunFlags, command: Command) => (await actions()).verify(flags, wantsKafka(command)));
  withClientFlags(
    subcommand('rebuild', 'make the database again from the recorded commands')
      .addOption(from('a commands.avro or a data folder, unless --brokers has the commands'))
      .option('--force', 'replace the database if it exists'),
  ).action(async (flags: RerunFlags) => (await actions()).rebuild(flags));
}
