/** Streams the rounds of an option log, stopping at a bad row or skipping it. */
import type { LoadedCampaign } from '@paceline/campaign';
import { counted, InputError } from '@paceline/messages';
import { Ambiguous, BadRow, Incomplete, type Warn } from '../bad-row.ts';
import { openTable } from '../tables/open.ts';
import type { Table } from '../tables/table.ts';
import { findLayout, likelyHeaders, namesOf, usedColumns } from './layout.ts';
import { oldestFirst } from './oldest-first.ts';
import { type Reading, type Round, RoundBuilder } from './round-builder.ts';

const SKIPS_SHOWN = 5;

export interface RowOptions extends Reading {
  skipBadRows?: boolean;
  warn: Warn;
}

/** Hands each row to the builder, and gives the rounds that each batch of rows completes. */
async function* build(table: Table, builder: RoundBuilder, { skipBadRows, warn }: RowOptions): AsyncGenerator<Round[]> {
  const { layout, format, cautions } = builder;
  let [seen, skipped] = [0, 0];
  try {
    for await (const rows of oldestFirst(table, usedColumns(layout), layout, format)) {
      seen += rows.length;
      for (const row of rows) {
        try {
          builder.add(row);
        } catch (error) {
          if (!(error instanceof BadRow)) throw error;
          if (!skipBadRows || error instanceof Ambiguous || error instanceof Incomplete)
            throw new InputError(error.at(table.place(row.line)));
          if (skipped++ < SKIPS_SHOWN) warn(`skipped ${error.at(table.place(row.line))}`);
        }
      }
      yield builder.take();
    }
  } finally {
    table.close();
  }
  if (skipped > 0) warn(`${table.name}: skipped ${counted(skipped, 'bad row')}`);
  if (cautions.rounds === 0) {
    const rows = skipped > 0 ? 'good rows' : seen > 0 ? 'row with a reward or a cost' : 'rows';
    throw new InputError(`${table.name}: has no ${rows} below its header; export it again`);
  }
  builder.finish();
  yield builder.take();
  for (const warning of cautions.aboutLog(builder.actions.all(), builder.times.repeated)) warn(warning);
}

/** The rounds in batches, and then the warnings about the log itself. A missing column is an error at once. */
export function startRounds(
  table: Table,
  campaign: LoadedCampaign,
  options: RowOptions,
): { builder: RoundBuilder; rounds: AsyncIterable<Round[]> } {
  try {
    const builder = new RoundBuilder(table, campaign, options);
    return { builder, rounds: build(table, builder, options) };
  } catch (error) {
    table.close();
    throw error;
  }
}

/**
 * The rounds in batches, and then also the warnings about how the log fits the campaign. `onGaps` is called if the log
 * seems to hold only what an earlier policy took.
 */
export function roundsOf(
  table: Table,
  campaign: LoadedCampaign,
  options: RowOptions,
  onGaps?: () => void,
): AsyncIterable<Round[]> {
  const { builder, rounds } = startRounds(table, campaign, options);
  const { cautions, actions, layout } = builder;
  return (async function* () {
    for await (const batch of rounds) {
      // Where each row is a round, no later row can bring a choice.
      if (!options.traced && !layout.round && !layout.wide) cautions.refuseIfUnlearnable(actions.all());
      yield batch;
    }
    if (!options.traced) cautions.refuseIfUnlearnable(actions.all());
    const gaps = options.traced ? [] : cautions.aboutGaps(actions.all());
    if (!builder.traces.price) gaps.push(...cautions.aboutFreeAuctions());
    if (gaps.length > 0) onGaps?.();
    const misfits = [...cautions.aboutRounding(actions.all()), ...(options.past ? [] : cautions.aboutHorizon())];
    for (const warning of [...gaps, ...misfits]) options.warn(warning);
  })();
}

/** The rounds of an option log, in batches. */
export async function* readRounds(
  path: string,
  campaign: LoadedCampaign,
  options: RowOptions,
): AsyncGenerator<Round[]> {
  const table = await openTable(path, { names: likelyHeaders(namesOf(campaign)), warn: options.warn });
  yield* roundsOf(table, campaign, options);
}

export interface TracedLog {
  name: string;
  rounds: AsyncIterable<Round[]>;
  /** Whether a column marks the option that was taken. */
  marksChosen: boolean;
  progress(): number | null;
}

/** A log of what an earlier policy did. Each round has a `trace`. */
export async function openTraced(path: string, campaign: LoadedCampaign, options: RowOptions): Promise<TracedLog> {
  const names = namesOf(campaign);
  const table = await openTable(path, { names: likelyHeaders(names), warn: options.warn });
  const rounds = roundsOf(table, campaign, { ...options, traced: true });
  const marksChosen = findLayout(table, names).traces.chosen !== undefined;
  return { name: table.name, rounds, marksChosen, progress: table.progress };
}
