/** `paceline audit summary | query | statement | verify | rebuild`. */
import type { QueryFormat, StatementOptions } from '@paceline/audit';
import { type Command, Option } from 'commander';
import type { AuditFlags, FilesFlags } from '../actions/audit.ts';
import type { RerunFlags } from '../actions/audit-history.ts';
import { wholeNumber } from '../flags.ts';
import { wantsKafka, withClientFlags } from '../kafka-flags.ts';
import { partitionList } from '../partitions-flag.ts';
import { addPageCommands } from './audit-pages.ts';

const actions = (): Promise<typeof import('../actions/audit.ts')> => import('../actions/audit.ts');
const history = (): Promise<typeof import('../actions/audit-history.ts')> => import('../actions/audit-history.ts');

export function register(program: Command): void {
  const audit = program.command('audit').description('read, check or rebuild an audit database');
  const subcommand = (
    name: string,
    description: string,
    db = new Option('--db <file>', 'the audit database'),
  ): Command =>
    audit
      .command(name)
      .description(description)
      .addOption(db.makeOptionMandatory())
      .option('--json', 'print one JSON document');
  const acrossFiles = (name: string, description: string): Command =>
    subcommand(
      name,
      description,
      new Option('--db <file>', 'the audit database, or each of those that share a deployment (repeatable)').argParser(
        (file: string, earlier: string[] = []) => [...earlier, file],
      ),
    ).argument('[files...]', 'more databases, so that a shell pattern can follow --db');
  acrossFiles('summary', "each campaign's reward, spend, regret and stopping time")
    .option('--solve', 'read every round of a long running campaign, for all its benchmarks')
    .action(async (more: string[], flags: FilesFlags) =>
      (await actions()).summary({ ...flags, db: [...flags.db, ...more] }),
    );
  const format = (): Option =>
    new Option('--format <format>', 'how to print rows').choices(['table', 'csv', 'json']).default('table');
  subcommand('query', 'run one read-only SQL statement')
    .argument('<sql>', 'such as "SELECT * FROM balances"')
    .addOption(format())
    .action(async (sql: string, flags: AuditFlags & { format: QueryFormat }) => (await actions()).query(sql, flags));
  acrossFiles('statement', 'exact spend, grouped as you choose')
    .requiredOption(
      '--by <names>',
      'campaign, day, month, request_day, period, action, kind, labels or context names, joined by commas',
      (names: string, before: string[] = []) => [...before, ...names.split(',').map((name) => name.trim())],
    )
    .option('--campaign <id>', 'only this campaign')
    .option('--period <number>', 'only this period, counted from 1', wholeNumber('--period', 1, 1e11))
    .option('--from <date>', "the first day, in each campaign's time zone")
    .option('--to <date>', 'the last day, which counts too')
    .addOption(format())
    .action(async (more: string[], flags: FilesFlags & StatementOptions) =>
      (await actions()).statement({ ...flags, db: [...flags.db, ...more] }),
    );
  const earliest = 'begin as early as the log allows, instead of at its latest checkpoint';
  const from = (description: string): Option => new Option('--from <file>', description).conflicts('brokers');
  withClientFlags(
    subcommand('verify', 'check the books against the commands, and the database against the entries')
      .addOption(
        from(
          'a commands.avro, a data folder or an archive (default: beside the database), unless --brokers has the commands',
        ),
      )
      .option('--earliest', earliest),
  ).action(async (flags: RerunFlags, command: Command) => (await history()).verify(flags, wantsKafka(command)));
  withClientFlags(
    subcommand('rebuild', 'make the database again from the recorded entries')
      .addOption(from('a commands.avro, a data folder or an archive, unless --brokers has the commands'))
      .option('--earliest', earliest)
      .option('--partitions <list>', 'take only these partitions on Kafka, such as 0-2,5', partitionList)
      .option('--force', 'replace the database if it exists'),
  ).action(async (flags: RerunFlags) => (await history()).rebuild(flags));
  addPageCommands(audit);
}
