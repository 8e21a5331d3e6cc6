/** A command as the config file writes it: `$.a.b` stands for a field of a record, and `$key` for its key. */
import { isUtf8 } from 'node:buffer';
import type { UserRecord } from '@paceline/kafka/user-topics';
import { InputError, quote } from '@paceline/messages';
import { isObject } from '@paceline/schemas/json';
import { frameOf } from './framing.ts';

/** Gives undefined where all that it names is optional and missing. */
export type Template = (value: unknown, record: UserRecord) => unknown;

const FIELD = /^(\$key|\$(?:\.[^.?[\]]+)+)(\??)$/;

function keyText(record: UserRecord): string | undefined {
  const { key } = record;
  if (frameOf(record, 'key')) throw new Error("$key has a registry's framing; use a field of the value");
  // A binary number begins with a zero byte, and may well be valid UTF-8.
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
  return (value, record) => {
    const found = (path === '$key' ? keyText(record) : names.reduce(child, value)) ?? undefined;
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
  return (value, record) => {
    const filled = parts.map(([name, part]) => [name, part(value, record)]).filter(([, part]) => part !== undefined);
    if (filled.length === 0 && parts.length > 0) return undefined;
    return Array.isArray(stated) ? filled.map(([, part]) => part) : Object.fromEntries(filled);
  };
}
