/** Joins the sorted rows of two queries into one sorted stream. */
import type { Cell } from './query-formats.ts';

/** SQLite's order within a column of one type: null first, and text by its UTF-8 bytes, which is not JavaScript's. */
function precedes(a: Cell[], b: Cell[]): boolean {
  const at = a.findIndex((cell, column) => cell !== b[column]);
  const [x, y] = [a[at] ?? null, b[at] ?? null];
  if (x === null || y === null) return x === null;
  return typeof x === 'string' ? Buffer.compare(Buffer.from(x), Buffer.from(y as string)) < 0 : x < y;
}

export function* interleave(left: Iterable<Cell[]>, right: Iterable<Cell[]>): Iterable<Cell[]> {
  const others = right[Symbol.iterator]();
  let other = others.next();
  try {
    for (const row of left) {
      for (; !other.done && precedes(other.value, row); other = others.next()) yield other.value;
      yield row;
    }
    for (; !other.done; other = others.next()) yield other.value;
  } finally {
    others.return?.();
  }
}
