/** Tells the notes below an export's table, such as a copyright line, from a last row that is cut short. */
import { isBlank, isNumber } from '../cells/numbers.ts';
import type { Row } from './table.ts';

const NOTE_CELLS = 3;

export class Footers {
  private readonly starts: string[];
  /** The fewest cells that a usual row fills. */
  private readonly filled: number;

  /** `head` is how the table begins. */
  constructor(head: Row[], width: number) {
    const full = head.filter(({ cells }) => cells.length >= width && cells.slice(1).some(isNumber)).slice(0, 200);
    const counts = full.map(({ cells }) => cells.filter((cell) => !isBlank(cell)).length).sort((a, b) => a - b);
    this.filled = counts[counts.length >> 1] ?? 0;
    this.starts = full.filter(({ cells }) => cells.filter(Boolean).length > 2).map(({ cells }) => cells[0]!.trim());
  }

  /** Whether the row could be a note. `isApart` says that an empty line or another note is above it. */
  couldBe({ cells }: Row, isApart: boolean): boolean {
    let filled = 0;
    for (const cell of cells) if (cell !== '' && ++filled > NOTE_CELLS) return false;
    if (cells.length > 2 && !cells.at(-1)!.startsWith(' ') && isNumber(cells.at(-1)!)) return false;
    const first = cells[0]!.trim();
    if (filled >= this.filled && !first.endsWith(':')) return false;
    if (!/^[^\p{L}\d]*\p{L}|^[©*#-]/u.test(first) || this.starts.some((start) => start.startsWith(first))) return false;
    if (first.endsWith(':') || (isApart && filled <= 2)) return true;
    // A sentence may have a comma in it, and then a year.
    return /\s|^[©*#-]/.test(first) && (filled === 1 || cells.slice(1).every((cell) => /^(?:$| )/.test(cell)));
  }
}
