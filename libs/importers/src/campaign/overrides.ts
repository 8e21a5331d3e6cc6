/** `--set KEY=VALUE`: dots nest, the value is YAML, and an empty value removes the key. */
import { InputError, quote } from '@paceline/messages';
import { isObject, type JsonObject } from '@paceline/schemas/json';
import { READ_LIMITS } from '../limits.ts';
import { parseYaml } from './yaml.ts';

export interface Override {
  /** As messages name it. */
  flag: string;
  /** The key that it set, or the outermost one that it had to add. */
  path: string[];
}

const PLAN_KINDS = ['weights', 'hours', 'file'];

/** A name with dots in it, such as gemini-2.5-pro, is one key if the document has it. */
function keyAt(node: JsonObject, parts: string[]): string {
  const joined = parts.map((_, at) => parts.slice(0, at + 1).join('.'));
  return joined.findLast((key) => Object.hasOwn(node, key)) ?? parts[0]!;
}

function childOf(node: unknown, key: string): JsonObject {
  if (isObject(node)) return node;
  return key === 'actions' && Array.isArray(node) ? Object.fromEntries(node.map((name) => [String(name), {}])) : {};
}

/** A copy with the value in place. The keys taken are added to `path`, as far as the first new one. */
function withValue(node: JsonObject, parts: string[], value: unknown, path: string[]): JsonObject {
  const key = keyAt(node, parts);
  const rest = parts.slice(key.split('.').length);
  const replacesPlan = path.at(-1) === 'plan' && PLAN_KINDS.includes(key) && !Object.hasOwn(node, key);
  path.push(key);
  const before = Object.hasOwn(node, key) ? node[key] : undefined;
  let after = value;
  if (rest.length === 1 && Array.isArray(before) && Object.hasOwn(before, rest[0]!) && rest[0] !== 'length') {
    after = before.with(Number(rest[0]), value).filter((item) => item !== undefined);
  } else if (rest.length > 0)
    after = withValue(childOf(before, key), rest, value, before === undefined ? [...path] : path);
  const entries = Object.entries({ ...(replacesPlan ? {} : node), [key]: after });
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
}

export function override(document: JsonObject, sets: readonly string[]): { value: JsonObject; overrides: Override[] } {
  let value = document;
  const overrides = sets.map((set): Override => {
    const flag = `--set ${/^[ -~]{1,80}$/.test(set) ? set : quote(set)}`;
    const [, key, text] = /^([^=]+)=(.*)$/s.exec(set) ?? [];
    const parts = key?.trim().split('.') ?? [];
    if (text === undefined || parts.includes('') || parts.length > READ_LIMITS.nesting) {
      throw new InputError(`${flag}: write KEY=VALUE, such as resources.usd.budget=2`);
    }
    const path: string[] = [];
    value = withValue(value, parts, text.trim() === '' ? undefined : parseYaml(text, () => flag).value, path);
    return { flag, path };
  });
  return { value, overrides };
}
