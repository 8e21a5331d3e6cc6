/** `Math.exp` and `Math.log` may differ between engines. These are plain JavaScript, so digests do not. */
export { default as exp } from '@stdlib/math-base-special-exp';
export { default as ln } from '@stdlib/math-base-special-ln';

/** The nearest value from −`most` to `most`. */
export function within(most: number, value: number): number {
  return Math.max(-most, Math.min(most, value));
}

export function between(least: number, most: number, value: number): number {
  return Math.max(least, Math.min(most, value));
}

/** The share of old evidence that is kept once `elapsed` has passed, if it counts for about `memory`. */
export function keptAfter(elapsed: number, memory: number): number {
  return elapsed > 0 ? 1 / (1 + elapsed / memory) : 1;
}

/** How many of some rising numbers are not above a value. */
export function countUpTo(rising: ArrayLike<number>, value: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle]! <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** From [0, 1), filling it more evenly than random draws would. Different streams do not keep step. */
export function evenDraw(turn: number, stream: number): number {
  const multiple = (turn * Math.sqrt(stream * stream + 4)) / 2 + (turn * stream) / 2;
  return multiple - Math.floor(multiple);
}
