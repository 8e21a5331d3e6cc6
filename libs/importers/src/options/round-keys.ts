/** Tells when a round's id comes back after other rounds, in bounded memory. */
import { hashText } from '@paceline/hashing';

const SLOTS = 2 ** 19;
export const KEYS_A_TABLE = 250_000;

/** A round's id, the same whether a spreadsheet wrote 12 or 12.0. */
export function roundKey(cell: string): string {
  const key = cell.trim();
  return key.includes('.') || key.includes(',') ? key.replace(/^(\d+)[.,]0{1,2}$/, '$1') : key;
}

/** Where the hash is in an open-addressed table, or the free slot for it. */
function slotOf(table: Float64Array, low: number, hash: number): number {
  let slot = low & (SLOTS - 1);
  while (table[slot] !== 0 && table[slot] !== hash) slot = (slot + 1) & (SLOTS - 1);
  return slot;
}

/**
 * Keeps 52-bit hashes of the first ids and of the latest. The first catch a log that is sorted by action or joined
 * from two runs, however long it is, and the latest catch rounds that are interleaved.
 */
export class RoundKeys {
  private readonly tables = [new Float64Array(SLOTS)];
  private count = 0;
  private greatest = '';

  /** Remembers an id, and says whether it is new. */
  add(key: string): boolean {
    const low = hashText(1, key);
    const hash = (hashText(2, key) >>> 0) * 2 ** 20 + (low >>> 12) + 1;
    const { greatest, tables } = this;
    if (key.length > greatest.length || (key.length === greatest.length && key > greatest)) this.greatest = key;
    else if (tables.some((table) => table[slotOf(table, low, hash)] === hash)) return false;
    if (this.count++ === KEYS_A_TABLE) {
      tables.push(tables.length < 3 ? new Float64Array(SLOTS) : tables.splice(1, 1)[0]!.fill(0));
      this.count = 1;
    }
    const latest = tables[tables.length - 1]!;
    latest[slotOf(latest, low, hash)] = hash;
    return true;
  }
}
