/** The share of old evidence that is kept once `elapsed` has passed, if it counts for about `memory`. */
export function keptAfter(elapsed: number, memory: number): number {
  return 1 / (1 + elapsed / memory);
}
