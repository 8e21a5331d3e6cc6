/** Reads what an earlier policy did in a round: its bid and whether it won, or its choice and the chance of it. */
import { isNegative, parseUnits, traitsOf } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Resource, Settings } from '@paceline/schemas';
import { BadRow, Incomplete, orNaN } from '../bad-row.ts';
import { isBlank, type Numbers, toNumber } from '../cells/numbers.ts';
import type { Column, Table } from '../tables/table.ts';
import { isRowARound, type Layout } from './layout.ts';
import type { TraceColumns } from './trace-columns.ts';

const YES = /^\s*(?:1(?:[.,]0*)?|true|t|yes|y|x|won|win)\s*$/i;
const NO = /^\s*(?:0(?:[.,]0*)?|false|f|no|n|lost|loss|lose)\s*$/i;
const ZERO = /^[^\d]*0[0.,]*\D*$/;
/** With no `won` column, a price of 0 marks a loss if this share of the first bids have one. */
const COMMON_ZEROS = 0.1;

/** A figure that the log lacks is NaN. */
export interface Trace {
  /** In units. */
  bid: number;
  /** Null unless the log is of bids. */
  won: boolean | null;
  probability: number;
  /** The action that a `chosen` column marks. */
  chosen: string | null;
}

function flagOf(cell: string): boolean | null {
  if (cell === '1' || YES.test(cell)) return true;
  return cell === '0' || NO.test(cell) || isBlank(cell) ? false : null;
}

function lacksPrice(cell: string): boolean {
  return isBlank(cell) || ZERO.test(cell);
}

export class TraceReader {
  /** Where a log of bids has its price. Undefined for any other log. */
  readonly price: Column | undefined;
  readonly columns: TraceColumns;
  private readonly resource: Resource;
  private readonly zerosAreLosses: boolean;
  private readonly readBid: (cell: string) => string;
  private readonly readProbability: (cell: string) => string;

  constructor(table: Table, layout: Layout, settings: Settings, numbers: Numbers) {
    const [{ traces }, { costs, action }] = [layout, layout.options[0]!];
    const resource = (this.resource = settings.resources[0]!);
    const cellsOf = ({ index }: Column): string[] => table.sample.map(({ cells }) => cells[index] ?? '');
    // In a log with several actions, `win` may be any kind of success, and `bid` may only describe an action.
    const hasActions = typeof action === 'object' && new Set(cellsOf(action)).size > 1;
    const isAuction = hasActions ? traces.bid && !traitsOf(settings).learnsRewards : (traces.bid ?? traces.won);
    this.price = isAuction && costs.length === 1 && isRowARound(table, layout) ? costs[0] : undefined;
    this.columns = this.price ? traces : { probability: traces.probability, chosen: traces.chosen };
    const prices = this.price ? cellsOf(this.price) : [];
    this.zerosAreLosses =
      !prices.some(isBlank) && prices.filter((cell) => ZERO.test(cell)).length > COMMON_ZEROS * prices.length;
    this.readBid = numbers.reader(traces.bid?.name ?? '', [resource.name]);
    this.readProbability = numbers.reader(traces.probability?.name ?? '');
  }

  /** Whether the row is a lost auction that does not give the price to beat. */
  isCensored(cells: readonly string[]): boolean {
    if (!this.price) return false;
    const [price, { won }] = [cells[this.price.index] ?? '', this.columns];
    if (won) return flagOf(cells[won.index] ?? '') === false && lacksPrice(price);
    return this.zerosAreLosses ? lacksPrice(price) : isBlank(price);
  }

  /** A replay needs every price. Leaving such a row out, or calling it free, would only give a wrong answer. */
  refuseCensored(cells: readonly string[]): void {
    if (!this.isCensored(cells)) return;
    throw new Incomplete('this auction was lost, so its price to beat is unknown', this.price!.name);
  }

  /** The row's bid in units, or NaN if it has none or bid below this price. A log of only wins never gives NaN. */
  winningBid(cells: readonly string[], price: string): number {
    const bid = orNaN(() => this.bidOf(cells));
    return bid >= parseUnits(price, this.resource.decimals) ? bid : NaN;
  }

  /** `option` is the row's first, unless the policy did nothing. */
  read(cells: readonly string[], option?: { action: string; cost: Record<string, string> }): Trace {
    const trace: Trace = { bid: NaN, won: null, probability: this.probabilityOf(cells), chosen: null };
    const { chosen, won } = this.columns;
    const mark = chosen ? (cells[chosen.index] ?? '') : '';
    if (chosen && option) trace.chosen = flagOf(mark) === null ? mark.trim() : flagOf(mark) ? option.action : null;
    if (!this.price || !option) return trace;

    const price = parseUnits(option.cost[this.resource.name]!, this.resource.decimals);
    const isCensored = this.isCensored(cells);
    trace.bid = this.bidOf(cells);
    trace.won = won ? flagOf(cells[won.index] ?? '') : !isCensored && price <= trace.bid;
    if (trace.won === null) throw new BadRow(`${quote(cells[won!.index]!)} is neither 1 nor 0`, won!.name);
    if (trace.won && price > trace.bid) {
      const problem = `${quote(cells[this.price.index]!)} was paid for a lower bid; give both in one unit, without fees`;
      throw new BadRow(problem, this.price.name);
    }
    return trace;
  }

  /** An auction that was passed over has a bid of 0. */
  private bidOf(cells: readonly string[]): number {
    const { bid } = this.columns;
    if (!bid) return NaN;
    const cell = cells[bid.index] ?? '';
    const units = isBlank(cell) ? 0 : parseUnits(this.readBid(cell), this.resource.decimals);
    if (isNegative(units)) throw new BadRow(`${quote(cell)} is negative; a bid is 0 or more`, bid.name);
    return units;
  }

  private probabilityOf(cells: readonly string[]): number {
    const { probability: column, chosen } = this.columns;
    const cell = column && !chosen && !this.price ? (cells[column.index] ?? '') : '';
    if (isBlank(cell)) return NaN;
    const probability = toNumber(this.readProbability(cell));
    if (probability > 0 && probability <= 1) return probability;
    const remedy = "give one above 0 and up to 1, or set columns.probability to '' if the column is something else";
    throw new BadRow(`${quote(cell)} is not the chance of an action that was taken; ${remedy}`, column!.name);
  }
}
