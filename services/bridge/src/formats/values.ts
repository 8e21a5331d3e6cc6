/** The plain values of the types that several formats share. */

/** Over 150 digits, which no amount has. Longer ones take quadratic time to print. */
const MOST_DECIMAL_BYTES = 64;
const MOST_PLACES = 200;

/** `unscaled` is big-endian two's complement, as Java's `BigInteger` writes it. */
export function decimalText(unscaled: Buffer, scale: number): string {
  if (unscaled.length === 0 || unscaled.length > MOST_DECIMAL_BYTES) throw new Error('a decimal is empty or too long');
  return scaledText(BigInt.asIntN(8 * unscaled.length, BigInt(`0x${unscaled.toString('hex')}`)), scale);
}

export function scaledText(units: bigint, scale: number): string {
  if (!Number.isInteger(scale)) throw new Error('a decimal has no scale');
  if (scale === 0) return String(units);
  if (scale < 0 || scale > MOST_PLACES) return `${units}e${-scale}`;
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Text if a number would not hold it exactly. */
export function integerValue(integer: bigint): number | string {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
}

/** The float nearest 0.1 reads as 0.1, and not as 0.10000000149011612. */
export function floatValue(float: number): number {
  const tries = [6, 7, 8, 9].map((digits) => Number(float.toPrecision(digits)));
  return tries.find((each) => Math.fround(each) === float) ?? float;
}

/** Null past the years that a Date holds, since such a value may be in a field that nobody maps. */
export function isoText(ms: number, end?: number): string | null {
  return (new Date(ms).toJSON() as string | null)?.slice(0, end) ?? null;
}

export function uuidText(bytes: Buffer): string {
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
