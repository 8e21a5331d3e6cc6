/** Tells an export's rows of totals from its data, by their labels, their empty cells and their sums. */
import { orNaN } from '../bad-row.ts';
import { isBlank, isNumber, Numbers } from '../cells/numbers.ts';
import type { Row } from './table.ts';

const TOTAL =
  '(?:totals?|sum|summe|summary|gesamt|gesamtergebnis|insgesamt|totale|totales|totaal|totalt|итого|合计|总计|合計)';
const MENTION = new RegExp(`(?<!\\p{L})(?:sub-?)?${TOTAL}(?!\\p{L})`, 'iu');
/** Labels that nobody gives to a campaign or an action. */
const SURE = new RegExp(`^(?:(?:grand |sub-?)${TOTAL}(?!\\p{L})|${TOTAL} ?[:：])`, 'iu');
/** Such as `Total - all campaigns` and `Alpha Total`, which could also be names. */
const LIKELY = new RegExp(`^${TOTAL}(?!\\p{L})| ${TOTAL}$`, 'iu');
const BARE = new RegExp(`^${TOTAL}$`, 'iu');
const LABEL_CELLS = 3;
/** A total may differ from the sum of its rows by this share, since the rows are rounded for display. */
const ROUNDING = 0.005;
/** A row with no label and no empty cell is a total only of this many rows or more. Fewer could add up by chance. */
const LEAST_ROWS = 4;
const USUALLY = 0.9;

function mentionsTotal({ cells }: Row): boolean {
  for (let at = 0; at < LABEL_CELLS && at < cells.length; at++)
    if (!(cells[at]!.charCodeAt(0) < 65) && MENTION.test(cells[at]!)) return true;
  return false;
}

function labelOf({ cells }: Row): string {
  return cells.find((cell) => !isBlank(cell))?.trim() ?? '';
}

export class Totals {
  /** The rows read ahead that mention no total. Only the first or the last of them could still be one. */
  private readonly plain: Row[];
  /** Columns of names, dates or ids that the data fills in. */
  private readonly labels: number[];
  private readonly amounts: number[];
  /** First cells that only look like labels, since their rows are filled in and data follows them. */
  private readonly names: Set<string>;

  /** `head` is how the table begins, or all of it if `isWhole`. */
  constructor(
    head: Row[],
    private readonly isWhole: boolean,
    private readonly usesPoint: boolean,
  ) {
    this.plain = head.filter((row) => !row.fault && !mentionsTotal(row));
    const some = this.plain.slice(0, 200);
    const columns = Array.from(some[0]?.cells ?? [], (_, at) => {
      const filled = some.map(({ cells }) => cells[at] ?? '').filter((cell) => !isBlank(cell));
      const isAmount = filled.length > 0 && filled.slice(0, 20).every(isNumber);
      const isFilled = filled.length > 0 && filled.length >= USUALLY * (some.length - 1);
      return { at, isAmount, isLabel: isFilled && (!isAmount || at === 0) };
    });
    this.labels = columns.filter(({ isLabel }) => isLabel).map(({ at }) => at);
    this.amounts = columns.filter(({ isAmount }) => isAmount).map(({ at }) => at);
    const lastPlain = this.plain.at(-1)?.line ?? 0;
    this.names = new Set(
      head
        .slice(1)
        .flatMap((row) => (row.line < lastPlain && mentionsTotal(row) && !this.lacksLabels(row) ? labelOf(row) : [])),
    );
  }

  /** `edge` says that the row is the first or the last, where totals may have no label. */
  has(row: Row, edge: 'first' | 'last' | null): boolean {
    const isLabelled = mentionsTotal(row);
    if (!isLabelled && !edge) return false;
    const label = labelOf(row);
    const lacksLabels = this.lacksLabels(row);
    if (isLabelled && (SURE.test(label) || (lacksLabels && LIKELY.test(label) && !this.names.has(label)))) return true;
    if (edge === 'last' && BARE.test(label) && !this.names.has(label)) return true;
    if (!edge) return false;
    // In a table of two equal rows each is the sum of the other, so a total must then lack two labels.
    const blanks = this.labels.filter((at) => isBlank(row.cells[at] ?? '')).length;
    if (!isLabelled && this.plain.length <= 2 && blanks < 2) return false;
    const enough = Math.min(2, this.amounts.length);
    if (isLabelled || lacksLabels) return this.sums(row, this.plain.length > 2 * LEAST_ROWS ? 1 : enough);
    return this.plain.length > LEAST_ROWS && this.labels.every((at) => this.amounts.includes(at)) && this.sums(row, 2);
  }

  private lacksLabels({ cells }: Row): boolean {
    return this.labels.some((at) => isBlank(cells[at] ?? ''));
  }

  /**
   * Whether the row is the sum of the rest in this many columns. In a long table only the head is known, and the row
   * must be at least the sum of that.
   */
  private sums(row: Row, columns: number): boolean {
    const others = this.plain.filter((other) => other !== row);
    const numbers = new Numbers(
      undefined,
      [row, ...others.slice(0, 200)].flatMap(({ cells }) => this.amounts.map((at) => cells[at] ?? '')),
      this.usesPoint,
    );
    const summed = this.amounts.filter((at) => {
      const read = numbers.reader('');
      const valueOf = ({ cells }: Row): number =>
        isBlank(cells[at] ?? '') ? 0 : orNaN(() => Number(read(cells[at]!)));
      const [total, values] = [valueOf(row), others.map(valueOf)];
      const sum = values.reduce((a, b) => a + b, 0);
      // In a column that is mostly zeros, two equal values would pass for a sum.
      if (!(sum > 0) || values.filter(Boolean).length < Math.min(2, values.length)) return false;
      if (this.isWhole) return Math.abs(total - sum) <= ROUNDING * sum;
      // A counter, such as a row number, passes the sum of its first values in the end.
      const isCounter = values.at(-1)! > values[0]! && values.every((value, k) => !(value < values[k - 1]!));
      return !isCounter && total >= (1 - ROUNDING) * sum;
    });
    return summed.length >= Math.max(1, columns);
  }
}
