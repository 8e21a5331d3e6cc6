/** Packs the context values that are learned from into one number each, so that an open round stays small. */
import { hashText } from '@paceline/hashing';
import type { Context } from '@paceline/schemas';

/** A number is its own code, cut to this size. A text's is a multiple of it, from its hash. */
const LARGEST = 2 ** 200;

/** NaN stands for a value that is missing. A list is one text, whatever its order. What an object inherits is neither a text nor a number. */
export function codesOf(names: readonly string[], context: Context | null): number[] {
  return names.map((name) => {
    const value = context?.[name];
    const text = Array.isArray(value) && value.length > 0 ? [...new Set(value)].sort().join('\n') : value;
    if (typeof text === 'string') return (2 + (hashText(0, text) >>> 2)) * LARGEST;
    return typeof value === 'number' ? Math.max(-LARGEST, Math.min(LARGEST, value)) : NaN;
  });
}

export function isText(code: number): boolean {
  return code > LARGEST;
}

/** A small whole number, which a map finds sooner than the code. */
export function keyOfText(code: number): number {
  return (code / LARGEST) | 0;
}
