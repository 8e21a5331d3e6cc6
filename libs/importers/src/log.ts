/** Opens a log of any kind as a stream of commands. */
import { LIMITS, type LoadedCampaign, PARTIAL_LOG, ROLES } from '@paceline/campaign';
import { asToday } from '@paceline/converter';
import { InputError } from '@paceline/messages';
import { CommandFileError, FIRST_FORMAT, readCommandFile, writerOf } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';
import { LineReader } from './commands/line-reader.ts';
import { openCommand, withOpening } from './commands/opening.ts';
import { linesOf } from './input/json-lines.ts';
import { BATCH_COMMANDS, commandsOf } from './options/commands.ts';
import { likelyHeaders, namesOf } from './options/layout.ts';
import { roundsOf, type RowOptions } from './options/rounds.ts';
import { openContent } from './tables/open.ts';
import type { Table } from './tables/table.ts';

const MALFORMED_SHOWN = 5;

export interface LogOptions extends RowOptions {
  /** An option log needs it. In a command log, it is the campaign of lines that name none. */
  campaign?: LoadedCampaign;
  /** The commands are happening now, so a campaign that names no clock keeps the broker's. */
  live?: boolean;
}

export interface OpenedLog {
  kind: 'options' | 'commands';
  batches: AsyncIterable<Command[]>;
  /** Once it is read, why benchmarks on it would mislead, if they would. */
  doubt?: string;
  /** The share read so far, or null where that is unknown. */
  progress(): number | null;
}

async function* commandLines(
  name: string,
  chunks: AsyncIterable<string>,
  options: LogOptions,
): AsyncGenerator<Command[]> {
  const { campaign, live = false, warn } = options;
  const reader = new LineReader(campaign, live);
  // Whoever sends live commands sees each rejection as its answer.
  let toShow = live ? 0 : MALFORMED_SHOWN;
  for await (const lines of linesOf(chunks, LIMITS.settingsBytes)) {
    for (let from = 0; from < lines.length; from += BATCH_COMMANDS) {
      const batch = lines.slice(from, from + BATCH_COMMANDS).map((line) => reader.read(line));
      for (const { type, note } of batch) if (type === 'malformed' && toShow-- > 0) warn(`${name}: rejected ${note}`);
      yield batch;
    }
  }
}

function commandFile(path: string, { warn }: LogOptions): OpenedLog {
  let progress = 0;
  async function* batches(): AsyncGenerator<Command[]> {
    try {
      const isOlder = writerOf(path).format < FIRST_FORMAT;
      if (isOlder)
        warn(`${path} is from an older release, and is decided afresh; audit rebuild gives the decisions made then`);
      for await (const batch of readCommandFile(path, (share) => (progress = share)))
        yield isOlder ? asToday(batch) : batch;
    } catch (error) {
      throw error instanceof CommandFileError ? new InputError(error.message) : error;
    }
  }
  return { kind: 'commands', batches: batches(), progress: () => progress };
}

function optionLog(table: Table, options: LogOptions): OpenedLog {
  const { campaign, live = false } = options;
  if (!campaign) {
    table.close();
    throw new InputError(`${table.name}: an option log needs --campaign FILE; paceline init writes one from the log`);
  }
  const rounds = roundsOf(table, campaign, options, () => (log.doubt = PARTIAL_LOG));
  const batches = commandsOf(openCommand(campaign, live), campaign.settings, rounds, () => log.doubt);
  const log: OpenedLog = { kind: 'options', batches, progress: table.progress };
  return log;
}

/** `-` is standard input. */
export async function openLog(path: string, options: LogOptions): Promise<OpenedLog> {
  const { campaign, live = false, warn } = options;
  const content = await openContent(path, { names: campaign ? likelyHeaders(namesOf(campaign)) : ROLES, warn }, live);
  if (content.kind === 'table') return optionLog(content.table, options);
  const log: OpenedLog =
    content.kind === 'avro'
      ? commandFile(path, options)
      : {
          kind: 'commands',
          batches: commandLines(content.source.name, content.chunks, options),
          progress: content.source.progress,
        };
  return campaign ? { ...log, batches: withOpening(log.batches, openCommand(campaign, live), warn) } : log;
}
