/** `Math.exp` and `Math.log` may differ between engines. These are plain JavaScript, so digests do not. */
export { default as exp } from '@stdlib/math-base-special-exp';
export { default as ln } from '@stdlib/math-base-special-ln';

/** The nearest value from −`most` to `most`. */
export function within(most: number, value: number): number {
  return Math.max(-most, Math.min(most, value));
}
