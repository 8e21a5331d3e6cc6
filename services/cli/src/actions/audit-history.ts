/** `paceline audit verify | rebuild`, which read the history behind an audit. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import * as audit from '@paceline/audit';
import { filesIn, isInUse } from '@paceline/durable';
import { counted, InputError } from '@paceline/messages';
import type { Verdict } from '@paceline/verifier';
import { printable, withProgress } from '../terminal.ts';
import { type AuditFlags, printJson, summary } from './audit.ts';
import type { RemoteOptions } from './kafka.ts';
import { commandsAt, commandsBeside, fromFile, fromKafka, isLog, type UseHistory } from './recordings.ts';

export interface RerunFlags extends AuditFlags, RemoteOptions {
  from?: string;
  earliest?: boolean;
}

/** Exit handlers remove unfinished files, and a signal alone would not run them. */
function exitOnSignals(): void {
  process.once('SIGINT', () => process.exit(130)).once('SIGTERM', () => process.exit(143));
}

export async function rebuild(flags: RerunFlags & { force?: boolean; partitions?: number[] }): Promise<void> {
  const { db, json, brokers, partitions, earliest, force = false } = flags;
  const own = !brokers && isLog(commandsBeside(db)) ? dirname(db) : undefined;
  const from = flags.from ?? own;
  if (from === undefined && !brokers && !process.env.PACELINE_BROKERS) {
    throw new InputError('name the commands with --from FILE or --brokers HOST:PORT');
  }
  if (partitions && from !== undefined) {
    throw new InputError('--partitions applies to Kafka, so it needs --brokers');
  }
  if (resolve(db) === filesIn(dirname(db)).log && existsSync(db))
    throw new InputError(`${db} is the log itself; give another --db`);
  if (resolve(db) === filesIn(dirname(db)).audit && isInUse(dirname(db))) {
    throw new InputError(`${db} is being written by a running Paceline; stop that first, or give another --db`);
  }
  const write: UseHistory = (history, share) => audit.rebuild(history, db, { share, force });
  exitOnSignals();
  await withProgress(({ progress }) =>
    from === undefined
      ? fromKafka(flags, write, { progress, earliest, taken: partitions })
      : fromFile(commandsAt(from), write, { progress, earliest, replaced: db }),
  );
  await summary({ db: [db], json });
}

function printVerdict(db: string, { verified, campaigns, rounds, commands, rerun, since, differences }: Verdict): void {
  const counts = `${counted(rounds, 'decision')} in ${counted(campaigns, 'campaign')}`;
  const match = since
    ? `${db} matches its commands since the checkpoint of ${since}: ${counts}. Of earlier spend only the sums were checked; --earliest or an archive checks more.`
    : `${db} matches its commands: ${counts}, with their spend, balances and benchmarks.`;
  const others = rerun < commands ? ' Another engine decided the rest, or its first state is not kept.' : '';
  const text = verified
    ? `${match}\nThe books were checked for ${counted(commands, 'command')}, and ${rerun === commands ? 'all' : rerun.toLocaleString('en-US')} of them were decided again.${others}`
    : [`${db} differs from its commands:`, ...differences.map(({ message }) => `  ${message}`)].join('\n');
  process.stdout.write(`${printable(text)}\n`);
}

export async function verify(flags: RerunFlags, onKafka: boolean): Promise<void> {
  const { db, json, from, earliest } = flags;
  const commands = from === undefined ? commandsBeside(db) : commandsAt(from);
  const verifier = await import('@paceline/verifier');
  exitOnSignals();
  const verdict = await withProgress(({ progress }) =>
    verifier.verify(db, {
      running: onKafka || isLog(commands),
      withHistory(extent, use) {
        if (onKafka) return fromKafka(flags, use, { progress, earliest, extent });
        if (!from && !existsSync(commands))
          throw new InputError(`${commands} does not exist; name the commands with --from`);
        return fromFile(commands, use, { progress, earliest, extent });
      },
    }),
  );
  if (json) printJson(verdict);
  else printVerdict(db, verdict);
  if (verdict.verified) return;
  process.stderr.write(`paceline: the audit does not verify: ${printable(verdict.differences[0]!.message)}\n`);
  process.exitCode = 1;
}
