/** `paceline audit summary | query | statement | verify | rebuild`. */
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as audit from '@paceline/audit';
import { InputError, type ShowProgress } from '@paceline/messages';
import { readCommandFile } from '@paceline/runtime';
import { printable, withProgress } from '../terminal.ts';
import type { RemoteOptions } from './kafka.ts';

export interface AuditFlags {
  db: string;
  json?: boolean;
}

export interface RerunFlags extends AuditFlags, RemoteOptions {
  from?: string;
}

type UseRecording = (recording: audit.Recording) => Promise<void>;

function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export async function summary({ db, json }: AuditFlags): Promise<void> {
  const summaries = await audit.withHighs(() => audit.summarize(db));
  if (json) printJson(summaries);
  else process.stdout.write(`${summaries.map(audit.describeSummary).join('\n\n') || 'No campaign has been opened.'}\n`);
}

async function print(pieces: Iterable<string>): Promise<void> {
  for (const piece of pieces) if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
}

export async function statement({ db, json, format, ...options }: AuditFlags & audit.StatementOptions): Promise<void> {
  await print(audit.statement(db, { ...options, format: json ? 'json' : format }));
}

export async function query(
  sql: string,
  { db, json, format }: AuditFlags & { format: audit.QueryFormat },
): Promise<void> {
  await print(audit.query(db, sql, json ? 'json' : format));
}

/** Exit handlers remove unfinished files, and a signal alone would not run them. */
function exitOnSignals(): void {
  process.once('SIGINT', () => process.exit(130)).once('SIGTERM', () => process.exit(143));
}

function recordingIn(path: string, progress: ShowProgress, partitions?: number): audit.Recording {
  return audit.recordingOf(
    readCommandFile(path, (share) => progress(share, 'rerunning the commands')),
    partitions,
  );
}

/** Plays the commands topic: all of it, or as much as an audit covers. */
async function fromKafka(
  flags: RemoteOptions,
  progress: ShowProgress,
  use: UseRecording,
  extent?: audit.Extent,
): Promise<void> {
  const [{ onKafka }, { checkVersion, historyOf }] = await Promise.all([
    import('./kafka.ts'),
    import('@paceline/kafka'),
  ]);
  await onKafka(flags, 'client', (log) => {
    const { level, message } = checkVersion(log);
    if (level === 'problem') throw new Error(message);
    // An audit that has seen no command does not know its partitions yet.
    if (extent && extent.partitions !== log.partitions && extent.commands.some((count) => count > 0)) {
      throw new InputError(
        `the database audits a log of ${extent.partitions} partitions, and these topics have ${log.partitions}`,
      );
    }
    return use({ partitions: log.partitions, batches: historyOf(log, 'commands', progress, extent?.commands) });
  });
}

export async function rebuild(flags: RerunFlags & { force?: boolean }): Promise<void> {
  const { db, from, force = false } = flags;
  const write: UseRecording = (recording) => audit.rebuild(recording, db, force);
  exitOnSignals();
  await withProgress(({ progress }) =>
    from === undefined ? fromKafka(flags, progress, write) : write(recordingIn(from, progress)),
  );
  await summary(flags);
}

function printVerdict(db: string, { verified, campaigns, rounds, differences }: audit.Verdict): void {
  const counts = `${rounds.toLocaleString('en-US')} decisions in ${campaigns} campaign${campaigns === 1 ? '' : 's'}`;
  const text = verified
    ? `${db} matches its commands: ${counts}, with their spend, balances and benchmarks.`
    : [`${db} differs from its commands:`, ...differences.map(({ message }) => `  ${message}`)].join('\n');
  process.stdout.write(`${printable(text)}\n`);
}

/** `running` is true where the commands are on Kafka. */
export async function verify(flags: RerunFlags, running: boolean): Promise<void> {
  const { db, json, from } = flags;
  const commands = from ?? join(dirname(db), 'commands.avro');
  exitOnSignals();
  const verdict = await withProgress(({ progress }) =>
    audit.verify(db, {
      running,
      rerun(copy, extent) {
        if (running) return fromKafka(flags, progress, (recording) => audit.rerun(recording, copy), extent);
        if (!from && !existsSync(commands))
          throw new InputError(`${commands} does not exist; name the commands with --from`);
        return audit.rerun(recordingIn(commands, progress, extent.partitions), copy);
      },
    }),
  );
  if (json) printJson(verdict);
  else printVerdict(db, verdict);
  if (verdict.verified) return;
  process.stderr.write(`paceline: the audit does not verify: ${printable(verdict.differences[0]!.message)}\n`);
  process.exitCode = 1;
}
