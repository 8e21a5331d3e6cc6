/** YAML or JSON as plain values, with numbers kept as typed, and the line of every key. */
import type { Path } from '@paceline/campaign';
import { InputError } from '@paceline/messages';
import { type Document, isMap, isNode, isScalar, isSeq, parseDocument, visit, type YAMLError } from 'yaml';
import { READ_LIMITS } from '../limits.ts';

export interface Parsed {
  value: unknown;
  /** The line of this key, or of the nearest one above it that exists. */
  lineOf(path: Path): number;
}

const MAX_BRACKETS = 200;
const TOO_DEEP = `is nested over ${READ_LIMITS.nesting} levels deep; flatten it`;
const REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  MULTIPLE_DOCS: 'a second document starts here; keep one campaign in each file',
  TAB_AS_INDENT: 'a tab indents this line; use spaces',
  RESOURCE_EXHAUSTION: TOO_DEEP,
};

/** Drops what comes along when text is pasted from a page. Every line keeps its number. */
function unpaste(text: string): string {
  return text.replace(/^(?:```|[ \t]*\/\/).*$/gm, '').replaceAll('\u00a0', ' ');
}

function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === String(step)) : undefined;
    const item = isSeq(node) ? node.items[Number(step)] : pair?.key;
    if (!isNode(item)) break;
    offset = item.range?.[0] ?? offset;
    node = pair ? pair.value : item;
  }
  return offset;
}

/** Where brackets nest so deep that parsing would be slow, or -1. Those in strings and comments count too. */
function tooDeepAt(text: string): number {
  let depth = 0;
  for (const { 0: bracket, index } of text.matchAll(/[[\]{}]/g)) {
    depth = Math.max(0, depth + ('[{'.includes(bracket) ? 1 : -1));
    if (depth > MAX_BRACKETS) return index;
  }
  return -1;
}

/** Keeps numbers as typed, and finds a repeated key, which the parser would take quadratic time to do. */
function keepDigitsAndCheckKeys(document: Document, refuse: (offset: number, problem: string) => never): void {
  visit(document, {
    Map(_, { items }) {
      const keys = new Set<unknown>();
      for (const key of items.map((item) => item.key).filter(isScalar)) {
        if (keys.has(key.value)) refuse(key.range?.[0] ?? 0, 'this key is given twice; remove one');
        keys.add(key.value);
      }
    },
    Scalar(_, node) {
      if (typeof node.value === 'number' && String(node.value) !== node.source) node.value = node.source;
    },
  });
}

/** `place` names a line for a message. */
export function parseYaml(typed: string, place: (line: number) => string): Parsed {
  const text = unpaste(typed);
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length;
  const refuse = (offset: number, problem: string): never => {
    throw new InputError(`${place(lineAt(offset))}: ${problem}`);
  };
  const tooDeep = tooDeepAt(text);
  if (tooDeep >= 0) refuse(tooDeep, TOO_DEEP);
  const document = parseDocument(text, { stringKeys: true, uniqueKeys: false, merge: true, prettyErrors: false });
  for (const { code, message, pos } of document.errors) {
    refuse(
      pos[0],
      REMEDIES[code] ?? `is not valid YAML or JSON (${message.slice(0, 200)}); check its indentation and punctuation`,
    );
  }
  try {
    keepDigitsAndCheckKeys(document, refuse);
    return { value: document.toJS(), lineOf: (path) => lineAt(offsetOf(document, path)) };
  } catch (error) {
    if (error instanceof InputError) throw error;
    return refuse(0, `${(error as Error).message.slice(0, 200)}; write the values out plainly`);
  }
}
