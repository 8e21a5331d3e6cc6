/** Groups the rows of an option log into checked rounds. */
import { type CampaignDocument, endOf, LIMITS, type LoadedCampaign, traitsOf } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Context, Settings, StatedOption } from '@paceline/schemas';
import { BadRow } from '../bad-row.ts';
import { isBlank, Numbers } from '../cells/numbers.ts';
import { Times } from '../cells/times.ts';
import { missingColumn, sampleCells, timeCell } from '../tables/columns.ts';
import type { Row, Table } from '../tables/table.ts';
import { Actions } from './actions.ts';
import { Cautions } from './cautions.ts';
import { checkSameContext, readContext } from './context.ts';
import { findLayout, isRowARound, type Layout, namesOf, numberColumns } from './layout.ts';
import { type EmptyReward, OptionReader } from './option-reader.ts';
import { OptionRules } from './option-rules.ts';
import { roundKey, RoundKeys } from './round-keys.ts';
import { type Trace, TraceReader } from './traces.ts';

export interface Round {
  time: number | null;
  options: StatedOption[];
  context: Context | null;
  /** What the earlier policy did, if the log is `traced`. A round may then have no option, and a reward may be NaN. */
  trace?: Trace;
}

export interface Reading {
  /** The log is of another run, to plan from, so it need not fit the campaign's horizon. */
  past?: boolean;
  /** The log records what an earlier policy did, and so may lack the rewards and prices that it never saw. */
  traced?: boolean;
}

/** A reward may be missing where each round is the one action that a policy took, or a bid that it made. */
function emptyRewardIn(
  table: Table,
  layout: Layout,
  settings: Settings,
  traced: boolean,
  isOfBids: boolean,
): EmptyReward {
  const namesActions = typeof layout.options[0]!.action === 'object' || traitsOf(settings).learnsRewards;
  if (traced) return namesActions || layout.wide || isOfBids ? 'unscored' : 'bad';
  return isOfBids || (namesActions && isRowARound(table, layout)) ? 'incomplete' : 'bad';
}

export class RoundBuilder {
  readonly layout: Layout;
  readonly format: CampaignDocument['format'];
  readonly cautions: Cautions;
  readonly actions: Actions;
  readonly times: Times;
  readonly traces: TraceReader;
  private readonly past: boolean;
  private readonly traced: boolean;
  private readonly settings: Settings;
  private readonly readers: OptionReader[];
  private readonly rules: OptionRules;
  private readonly timeColumn: string | undefined;
  private readonly keys = new RoundKeys();
  private open: Round | null = null;
  private openKey = '';
  private done: Round[] = [];

  constructor(table: Table, campaign: LoadedCampaign, { past = false, traced = false }: Reading) {
    const { settings, document } = campaign;
    const { timeZone, edges } = settings.horizon;
    const names = namesOf(campaign);
    const layout = (this.layout = findLayout(table, names));
    if (names.needsTime && layout.time.length === 0) {
      throw missingColumn(
        table,
        'time',
        timeZone === null
          ? "a cap's windows need it: give its header as columns.time"
          : 'a clock horizon needs it: give its header as columns.time, or use horizon.rounds',
      );
    }
    const { bid, probability } = layout.traces;
    const numbers = new Numbers(
      document.format?.decimalMark,
      sampleCells(table, [...numberColumns(layout), ...[bid, probability].flatMap((column) => column ?? [])]),
      table.usesPoint,
    );
    this.settings = settings;
    this.format = document.format;
    this.past = past;
    this.traced = traced;
    this.traces = new TraceReader(table, layout, settings, numbers);
    this.cautions = new Cautions(table, settings);
    this.actions = new Actions(settings);
    const emptyReward = emptyRewardIn(table, layout, settings, traced, this.traces.price !== undefined);
    this.readers = layout.options.map(
      (columns) => new OptionReader(columns, settings, this.actions, numbers, emptyReward),
    );
    this.rules = new OptionRules(settings, layout);
    this.timeColumn = layout.time.at(-1)?.name;
    this.times = new Times({
      zone: timeZone ?? 'UTC',
      format: document.format,
      column: this.timeColumn,
      sample: table.sample.map(({ cells }) => timeCell(layout.time, cells)),
      span:
        timeZone === null || past
          ? undefined
          : [edges[0]!, Math.min(endOf(settings), edges.at(-1)! + LIMITS.timeJumpMs)],
    });
  }

  /** A row that is refused with a `BadRow` changes no round. */
  add({ line, cells, fault }: Row): void {
    if (fault !== null) throw new BadRow(fault);
    if (this.hasNoTraffic(cells)) return;
    const options = this.optionsOf(cells);
    const trace = this.traced ? this.traces.read(cells, options[0]) : undefined;
    const { round, context } = this.layout;
    const key = round ? roundKey(cells[round.index] ?? '') : '';
    if (round && key === '') throw new BadRow('is empty; give every row its round', round.name);
    if (round && this.open && key === this.openKey) {
      checkSameContext(context, cells, this.open.context);
      const [marked, again] = [this.open.trace?.chosen, trace?.chosen];
      if (marked && again && marked !== again)
        throw new BadRow('the round has two chosen actions; mark one', this.layout.traces.chosen!.name);
      this.rules.extend(this.open.options, options);
      if (again) this.open.trace!.chosen = again;
      return;
    }
    const time = this.timeOf(cells);
    const rounds = endOf(this.settings);
    if (this.settings.horizon.timeZone === null && !this.past && this.cautions.rounds === rounds) {
      throw new BadRow(`the log has more rounds than the horizon's ${rounds}; raise horizon.rounds`);
    }
    const next: Round = { time, options: this.layout.wide ? [] : options, context: readContext(context, cells) };
    if (trace) next.trace = trace;
    if (this.layout.wide) this.rules.extend(next.options, options);
    if (round && !this.keys.add(key)) {
      throw new BadRow(`round ${quote(key)} came earlier, and other rounds since; sort the log by round`, round.name);
    }
    this.finish();
    this.open = next;
    this.openKey = key;
    this.cautions.noteRound(time, line);
  }

  /** Ends the round that is being read. */
  finish(): void {
    if (!this.open) return;
    this.cautions.noteOptions(this.open.options);
    this.done.push(this.open);
    this.open = null;
  }

  /** The rounds that have ended since the last call. */
  take(): Round[] {
    const rounds = this.done;
    this.done = [];
    return rounds;
  }

  /** A row with no reward and no cost is no round, unless it has the action `void`, a bid or a win. */
  private hasNoTraffic(cells: string[]): boolean {
    for (const reader of this.readers) if (!reader.isAbsent(cells) || reader.isVoid(cells)) return false;
    const { bid, won } = this.traces.columns;
    return [bid, won].every((column) => !column || isBlank(cells[column.index] ?? ''));
  }

  private optionsOf(cells: string[]): StatedOption[] {
    if (!this.layout.wide) return this.optionOf(cells);
    return this.readers.filter((reader) => !reader.isAbsent(cells)).map((reader) => reader.read(cells));
  }

  private optionOf(cells: string[]): StatedOption[] {
    const [reader, { traces, cautions }] = [this.readers[0]!, this];
    if (this.traced) return reader.isVoid(cells) ? [] : [reader.read(cells, traces.isCensored(cells))];
    traces.refuseCensored(cells);
    const option = reader.read(cells);
    if (!Number.isNaN(cautions.leastWinningBid)) {
      const bid = traces.winningBid(cells, option.cost[this.settings.resources[0]!.name]!);
      cautions.leastWinningBid = Math.min(cautions.leastWinningBid, bid);
    }
    return [option];
  }

  private timeOf(cells: string[]): number | null {
    const cell = timeCell(this.layout.time, cells);
    const column = this.timeColumn;
    const { timeZone, edges } = this.settings.horizon;
    if (cell === '' || (cell.charCodeAt(0) <= 32 && cell.trim() === '')) {
      if (timeZone === null) return null;
      throw new BadRow('is empty; a clock horizon needs the time of every round', column);
    }
    const time = this.times.read(cell);
    const { clock } = this.cautions;
    const from = clock ?? (timeZone === null || this.past ? time : Math.min(Math.max(time, edges[0]!), edges.at(-1)!));
    if (Math.abs(time - from) <= LIMITS.timeJumpMs) return time;
    const other = clock === null ? 'the horizon; correct one of them' : 'the rows before it; correct it';
    throw new BadRow(`${quote(cell)} is over a year from ${other}`, column);
  }
}
