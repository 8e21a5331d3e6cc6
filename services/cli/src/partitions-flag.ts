/** The value of `--partitions`, for an audit that takes only some. */
import { InputError, quote } from '@paceline/messages';

/** Reads a list such as 0-2,5. Gives each number once, in order. */
export function partitionList(text: string): number[] {
  const numbers = text.split(',').flatMap((piece) => {
    const [, first, last = first] = /^(\d{1,5})(?:-(\d{1,5}))?$/.exec(piece.trim()) ?? [];
    if (first === undefined || Number(last) < Number(first)) {
      throw new InputError(`--partitions: ${quote(piece)} is not a partition or a rising range; write such as 0-2,5`);
    }
    return Array.from({ length: Number(last) - Number(first) + 1 }, (_, at) => Number(first) + at);
  });
  return [...new Set(numbers)].sort((a, b) => a - b);
}
