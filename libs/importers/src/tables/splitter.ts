/** Cuts delimited text into rows with Papa Parse, and numbers them by line. Lines end with \n. */
import Papa from 'papaparse';
import type { Row } from './table.ts';

/** A line with a quote is parsed alone, so that a misplaced quote spoils no other row. */
const UNQUOTED_LINES_OR_ONE = /[^"]*\n|[^\n]*\n/g;
const MISPLACED = 'has text after a closing quote; double each quote inside a cell';

export class Splitter {
  /** The line on which the next row starts. */
  line = 1;
  /** The lines of a row whose quote is still open. */
  private open = '';
  private unended = '';
  private readonly parser: Papa.Parser;
  /** Papa Parse takes a quote after a space for text. */
  private readonly spacedCell: RegExp;

  constructor(delimiter: string) {
    this.parser = new Papa.Parser({ delimiter, newline: '\n', fastMode: false });
    this.spacedCell = new RegExp(`(?<=^|[${delimiter.replace(/\W/, '\\$&')}]) *("[^"]*(?:""[^"]*)*)`, 'g');
  }

  /** The start of a row whose end has not come. */
  get rest(): string {
    return this.open + this.unended;
  }

  /** The rows that this chunk completes. */
  push(chunk: string): Row[] {
    const text = this.unended + chunk;
    const end = text.lastIndexOf('\n') + 1;
    this.unended = text.slice(end);
    const rows: Row[] = [];
    for (const lines of text.slice(0, end).match(UNQUOTED_LINES_OR_ONE) ?? []) this.add(lines, rows);
    return rows;
  }

  /** The last row, if it had no line end. `rest` is empty afterwards, unless a quote was never closed. */
  end(): Row[] {
    return this.rest === '' ? [] : this.push('\n');
  }

  private add(lines: string, rows: Row[]): void {
    const wasOpen = this.open !== '';
    const text = (this.open += lines);
    if (wasOpen && !lines.replaceAll('""', '').includes('"')) return;
    const tight = text.includes(' "') ? text.replace(this.spacedCell, '$1') : text;
    const { data, errors } = this.parser.parse(tight, 0, true) as Papa.ParseResult<string[]>;
    if (errors.length > 0) rows.push({ line: this.line++, cells: [text.trim()], fault: MISPLACED });
    else if (data.length === 0) return;
    else for (const cells of data) rows.push({ line: this.line++, cells, fault: null });
    if (wasOpen) this.line += text.split('\n').length - 2;
    this.open = '';
  }
}
