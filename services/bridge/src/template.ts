/** A command as the config file writes it: `$.a.b` stands for a field of a record, and `$key` for its key. */
import { isUtf8 } from 'node:buffer';
import { InputError, quote } from '@paceline/messages';
import { isObject } from '@paceline/schemas/json';

/** Gives undefined where all that it names is optional and missing. */
export type Template = (value: unknown, key: Buffer | undefined) => unknown;

const FIELD = /^(\$key|\$(?:\.[^.?[\]]+)+)(\??)$/;

function keyText(key: Buffer | undefined): string | undefined {
  // A registry's framing begins with a zero byte.
  if (key && (key[0] === 0 || !isUtf8(key))) throw new Error('$key is not UTF-8 text');
  return key?.toString();
}

function child(value: unknown, name: string): unknown {
  return typeof value === 'object' && value && Object.hasOwn(value, name) ? Reflect.get(value, name) : undefined;
}

/** A field is required unless it says otherwise, or a misspelt cost would pass for no cost. */
function field(text: string): Template {
  const [, path, optional] = FIELD.exec(text) ?? [];
  if (!path) throw new InputError(`${quote(text)} is not a field; write one as $.user.team, $.items.0.price or $key`);
  const names = path.split('.').slice(1);
  return (value, key) => {
    const found = (path === '$key' ? keyText(key) : names.reduce(child, value)) ?? undefined;
    if (found !== undefined || optional) return found;
    throw new Error(`${path} is missing or null, and has no "?" to make it optional`);
  };
}

export function isField(stated: unknown): stated is string {
  return typeof stated === 'string' && stated.startsWith('$');
}

export function templateOf(stated: unknown): Template {
  if (isField(stated)) return field(stated);
  if (!isObject(stated) && !Array.isArray(stated)) return () => stated;
  const parts = Object.entries(stated).map(([name, part]) => [name, templateOf(part)] as const);
  return (value, key) => {
    const filled = parts.map(([name, part]) => [name, part(value, key)]).filter(([, part]) => part !== undefined);
    if (filled.length === 0 && parts.length > 0) return undefined;
    return Array.isArray(stated) ? filled.map(([, part]) => part) : Object.fromEntries(filled);
  };
}
