/** Reads a round's context from its rows. */
import { LIMITS } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Context } from '@paceline/schemas';
import { BadRow } from '../bad-row.ts';
import type { ContextColumn } from './layout.ts';

/** From the round's first row. Every value is text, so that 007 stays another key than 7. */
export function readContext(columns: readonly ContextColumn[], cells: readonly string[]): Context | null {
  if (columns.length === 0) return null;
  const context: Context = {};
  let bytes = 0;
  for (const { name, column, isKey } of columns) {
    const [text, most] = [cells[column.index]?.trim() ?? '', isKey ? LIMITS.nameLength : LIMITS.contextText];
    if (text === '' && isKey)
      throw new BadRow('is empty, and a cap is keyed by it; give every round its value', column.name);
    if (text.length > most) throw new BadRow(`is over ${most} characters; shorten it, or use its hash`, column.name);
    if (text === '') continue;
    context[name] = text;
    bytes += Buffer.byteLength(name) + Buffer.byteLength(text);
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
  for (const { name, column } of columns) {
    const text = cells[column.index]?.trim() ?? '';
    if (text === '' || text === context![name]) continue;
    throw new BadRow(
      `${quote(text)} differs from the round's first row; a context is the whole round's, so use "action" for what differs`,
      column.name,
    );
  }
}
