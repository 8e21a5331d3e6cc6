/** Opens a file and tells what it holds from its content, whatever its name. */
import { InputError } from '@paceline/messages';
import { openSource, type Source } from '../input/bytes.ts';
import { peek } from '../input/peek.ts';
import { textOf } from '../input/text.ts';
import { READ_LIMITS } from '../limits.ts';
import { openDelimited } from './delimited.ts';
import { isPageText } from './json-pages.ts';
import { openJsonLines } from './json-rows.ts';
import type { Table, TableHints } from './table.ts';

const COMMAND = /"type"\s*:\s*"(?:open|request|outcome|revise|adjust|pause|resume|close|tick)"/;
const LAYOUT_LINES = 2 * READ_LIMITS.titleRows;
const JSON_OBJECT = /^[ \t]*\{/m;

export type Content =
  | { kind: 'table'; table: Table }
  | { kind: 'commands'; source: Source; chunks: AsyncIterable<string> }
  | { kind: 'avro' };

/** The first lines that are not blank, a comment or a fence. */
function firstLines(start: string): [string, string] {
  const [first, second] = start.matchAll(/^[ \t]*(?!\/\/|#|```)\S.*/gm);
  return [first?.[0].trim() ?? '', second?.[0] ?? ''];
}

/** Whether it is JSON, and not an object on each line: a list, pages, or an object that is indented or has a list in it. */
function isJsonDocument(start: string): boolean {
  const [first, second] = firstLines(start);
  if (first[0] !== '{') return /^\[\s*(?:\{|\]?$)/.test(first);
  if (isPageText(first)) return true;
  return second === '' ? /\[\s*\{/.test(first) : /[[{]$/.test(first) || /^\s*"/.test(second);
}

function holdsCommands(start: string, live: boolean): boolean {
  return (live && firstLines(start)[0].startsWith('{')) || (JSON_OBJECT.test(start) && COMMAND.test(start));
}

/** Goes by the character codes 2 to 8, which no text has. Exports may pad with code 0, or delimit with code 1. */
function isBinary(start: string): boolean {
  return [...start.slice(0, 1_000)].filter((char) => char > '\x01' && char < '\t').length >= 3;
}

/** Whether it is long enough to have the header and some rows, even very wide ones. */
function showsLayout(start: string): boolean {
  if (start.length < READ_LIMITS.startLength) return false;
  return start.length > 2 * READ_LIMITS.lineLength || start.split('\n', LAYOUT_LINES).length === LAYOUT_LINES;
}

async function contentOf(source: Source, hints: TableHints, live: boolean): Promise<Content> {
  if (source.format === 'workbook') {
    const { openWorkbook } = await import('./workbook.ts');
    return { kind: 'table', table: await openWorkbook(source, hints) };
  }
  let start = '';
  const { all } = await peek(textOf(source), (chunk) => {
    start += chunk;
    // A pipe of commands must not wait for a full sample.
    return showsLayout(start) || holdsCommands(start, live);
  });
  const [first] = firstLines(start);
  if (first[0] === '[' && isJsonDocument(start) && COMMAND.test(start)) {
    throw new InputError(`${source.name}: is one JSON array of commands; write one on each line, as jq -c '.[]' does`);
  }
  if (holdsCommands(start, live) || (live && first === '')) return { kind: 'commands', source, chunks: all };
  if (isBinary(start))
    throw new InputError(`${source.name}: is not text, Parquet or .xlsx; export it as CSV or JSON Lines`);
  if (start.trim() === '') throw new InputError(`${source.name}: is empty; export it again`);
  if (isJsonDocument(start)) {
    const { openJsonList } = await import('./json-list.ts');
    return { kind: 'table', table: await openJsonList(source, all) };
  }
  const table = first.startsWith('{') ? openJsonLines(source, all) : openDelimited(source, start, all, hints);
  return { kind: 'table', table: await table };
}

/** With `live`, JSON Lines are commands whatever their first lines hold. */
export async function openContent(path: string, hints: TableHints, live = false): Promise<Content> {
  const source = await openSource(path);
  if (source.format === 'avro' || source.format === 'parquet') {
    source.close();
    if (source.format === 'avro') return { kind: 'avro' };
    const { openParquet } = await import('./parquet.ts');
    return { kind: 'table', table: await openParquet(path) };
  }
  return contentOf(source, hints, live).catch((error: unknown) => {
    source.close();
    throw error;
  });
}

export async function openTable(path: string, hints: TableHints): Promise<Table> {
  const content = await openContent(path, hints);
  if (content.kind === 'table') return content.table;
  if (content.kind === 'commands') content.source.close();
  throw new InputError(`${path}: is a command log; this needs a table, such as a log with a row for each option`);
}
