/** A binary search: the first place in `from` up to `to` where `holds` is true, given that it stays so. Else `to`. */
export function firstWhere(from: number, to: number, holds: (at: number) => boolean): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (holds(middle)) to = middle;
    else from = middle + 1;
  }
  return from;
}
