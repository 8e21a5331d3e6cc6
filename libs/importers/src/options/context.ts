/** Reads a round's context from its rows. */
import { LIMITS } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Context } from '@paceline/schemas';
import { BadRow } from '../bad-row.ts';
import type { ContextColumn } from './layout.ts';

const NUMBER = /^-?(?:(?:0|[1-9]\d{0,14})(?:\.\d+)?|\.\d+)(?:e[+-]?\d{1,2})?$/i;

/** Only a value in `learnFrom` can be a number. A code such as 007 stays text, and so does a cap's key such as 1.50. */
function valueOf({ isLearned, isKey }: ContextColumn, text: string): Context[string] {
  const isNumber = isLearned && NUMBER.test(text) && (!isKey || String(Number(text)) === text);
  return isNumber ? Number(text) : text;
}

/** From the round's first row. */
export function readContext(columns: readonly ContextColumn[], cells: readonly string[]): Context | null {
  if (columns.length === 0) return null;
  const context: Context = {};
  let bytes = 0;
  for (const each of columns) {
    const { name, column, isKey } = each;
    const [text, most] = [cells[column.index]?.trim() ?? '', isKey ? LIMITS.nameLength : LIMITS.contextText];
    if (text === '' && isKey)
      throw new BadRow('is empty, and a cap is keyed by it; give every round its value', column.name);
    if (text.length > most) throw new BadRow(`is over ${most} characters; shorten it, or use its hash`, column.name);
    if (text === '') continue;
    context[name] = valueOf(each, text);
    bytes += Buffer.byteLength(name) + (typeof context[name] === 'number' ? 8 : Buffer.byteLength(text));
  }
  if (bytes > LIMITS.contextBytes)
    throw new BadRow(`its context is over ${LIMITS.contextBytes} bytes; keep fewer columns`);
  return context;
}

/** A later row of the round may repeat each value, or leave it empty. */
export function checkSameContext(
  columns: readonly ContextColumn[],
  cells: readonly string[],
  context: Context | null,
): void {
  for (const each of columns) {
    const { name, column } = each;
    const text = cells[column.index]?.trim() ?? '';
    if (text === '' || valueOf(each, text) === context![name]) continue;
    throw new BadRow(
      `${quote(text)} differs from the round's first row; a context is the whole round's, so use "action" for what differs`,
      column.name,
    );
  }
}
