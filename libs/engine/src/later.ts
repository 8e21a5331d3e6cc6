/** The later of two times, either of which may be unknown. */
export function later(a: number | null, b: number | null): number | null {
  return b === null || (a !== null && a > b) ? a : b;
}
