/** JSON Lines, with numbers that a float would change kept as text. */
import { isObject, type JsonObject } from '@paceline/schemas/json';
import { BadRow } from '../bad-row.ts';

export interface Line {
  number: number;
  /** Cut short if the line is too long. */
  text: string;
  tooLong: boolean;
}

/** Blank lines, comments and the fence around pasted text. */
const FILLER = /^\s*(?:$|\/\/|#|```)/;
const LONG_NUMBER = /[:,[]\s*(-?(?:[\d.]{16}|[\d.]+[eE][+-]?\d{3})[\d.eE+-]*)/g;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** The lines that each chunk completes, without filler. */
export async function* linesOf(chunks: AsyncIterable<string>, maxLength: number): AsyncGenerator<Line[]> {
  let number = 0;
  let rest = '';
  const toLines = (texts: string[]): Line[] =>
    texts
      .map((text) => ({ number: ++number, text: text.slice(0, maxLength), tooLong: text.length > maxLength }))
      .filter(({ text, tooLong }) => text[0] === '{' || tooLong || !FILLER.test(text));
  for await (const chunk of chunks) {
    const texts = chunk.split('\n');
    texts[0] = rest.length > maxLength ? rest : rest + texts[0];
    rest = texts.pop()!;
    yield toLines(texts);
  }
  yield toLines([rest]);
}

/**
 * `value` is what the JSON text parses to. Up to 15 digits survive a float exactly. A longer number becomes a string,
 * unless it is a fraction that prints as it was written.
 */
export function withExactNumbers<Value>(text: string, value: Value): Value {
  let inexact: Set<string> | undefined;
  for (let match; (match = LONG_NUMBER.exec(text));) {
    const token = match[1]!;
    if (!token.includes('.') || String(Number(token)) !== token) (inexact ??= new Set()).add(token);
  }
  if (!inexact) return value;
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (inexact.has(token) ? `"${token}"` : token))) as Value;
}

export function parseObject(text: string): JsonObject {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new BadRow('is not valid JSON; write one complete object on each line');
  }
  if (!isObject(value)) throw new BadRow('is not a JSON object; write one object on each line');
  return withExactNumbers(text, value);
}
