/** Checks a command's context. */
import { BY_ACTION, LIMITS, valueIn, valuesOf } from '@paceline/campaign';
import { hashNumber, hashText } from '@paceline/hashing';
import { quote } from '@paceline/messages';
import type { Cap, Context, Settings } from '@paceline/schemas';
import { Refusal } from '../refusal.ts';

function longestIn(value: Context[string]): number {
  if (typeof value === 'number') return 0;
  return typeof value === 'string' ? value.length : Math.max(0, ...value.map(({ length }) => length));
}

export function checkContext(context: Context): Refusal | null {
  let [values, bytes] = [0, 0];
  for (const name in context) {
    const value = context[name]!;
    if (++values > LIMITS.contextValues)
      return new Refusal('too-large', `a context may have ${LIMITS.contextValues} values at most`);
    if (name === '' || name.length > LIMITS.nameLength) {
      return new Refusal('bad-context', `a context name needs 1 to ${LIMITS.nameLength} characters`);
    }
    if (typeof value === 'number' && !Number.isFinite(value))
      return new Refusal('bad-context', `context ${quote(name)} is ${value}`);
    if (Array.isArray(value) && value.length > LIMITS.listLength)
      return new Refusal('too-large', `context ${quote(name)} lists over ${LIMITS.listLength} texts`);
    if (longestIn(value) > LIMITS.contextText) {
      return new Refusal('too-large', `context ${quote(name)} has over ${LIMITS.contextText} characters`);
    }
    bytes += Buffer.byteLength(name) + (typeof value === 'number' ? 8 : Buffer.byteLength(String(value)));
  }
  return bytes > LIMITS.contextBytes
    ? new Refusal('too-large', `a context may have ${LIMITS.contextBytes} bytes at most`)
    : null;
}

/** An action's name as JSON. */
const ACTION_BYTES = 6 * LIMITS.nameLength + 3;

/** Lists multiply, and every key of a grant goes into its entry. */
function checkKeyCount(caps: readonly Cap[], context: Context | null): Refusal | null {
  let [keys, bytes] = [0, 0];
  for (const { by } of caps) {
    const lists = by.filter((name) => name !== BY_ACTION).map((name) => valuesOf(name, context, null));
    const count = lists.reduce((product, { length }) => product * length, 1);
    if (count === 0) continue;
    keys += count;
    bytes += by.includes(BY_ACTION) ? count * ACTION_BYTES : 0;
    for (const list of lists) bytes += (Buffer.byteLength(JSON.stringify(list)) * count) / list.length;
  }
  if (keys <= LIMITS.grantKeys && bytes <= LIMITS.grantKeyBytes) return null;
  const most = `${LIMITS.grantKeys} keys of ${LIMITS.grantKeyBytes} bytes in all`;
  return new Refusal('too-large', `the lists in this context make ${keys} keys of caps, and may make ${most}`);
}

/** A request needs every name that a cap is keyed by, unless the cap skips it. An adjustment counts against those that it has. */
export function checkKeyValues({ caps }: Settings, context: Context | null, needsAll: boolean): Refusal | null {
  let hasLists = false;
  for (const { name: cap, by, skipsMissing } of caps) {
    for (const name of by) {
      const value = valueIn(context, name);
      const isMissing = value === undefined || (Array.isArray(value) && value.length === 0);
      if (isMissing && needsAll && !skipsMissing && name !== BY_ACTION) {
        return new Refusal('missing-field', `a request needs ${quote(name)} in its context, for the cap ${quote(cap)}`);
      }
      if (isMissing) continue;
      hasLists ||= Array.isArray(value);
      if (longestIn(value) > LIMITS.nameLength) {
        return new Refusal(
          'too-large',
          `context ${quote(name)} keys a cap, so it may have ${LIMITS.nameLength} characters at most`,
        );
      }
      if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
        return new Refusal(
          'bad-context',
          `context ${quote(name)} keys a cap, and is too long a number to be exact; send it as text`,
        );
      }
    }
  }
  return hasLists ? checkKeyCount(caps, context) : null;
}

/** FNV-1a, which is quicker than `hashText`. The value's hash then mixes it. */
function hashName(name: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
  return hash;
}

/** A number is the same as its text. Printing one is slow, so it is the text that is read, if it may be a number. */
function hashValue(hash: number, value: Context[string]): number {
  if (Array.isArray(value)) return value.reduce(hashValue, hash);
  // Adding 0 turns -0 into 0, which is how it prints.
  if (typeof value === 'number') return hashNumber(hash, value + 0);
  return value[0]! <= '9' && String(Number(value)) === value ? hashNumber(hash, Number(value)) : hashText(hash, value);
}

/** The order of the names does not count. */
export function hashContext(context: Context): number {
  let sum = 0;
  for (const name in context) sum = (sum + hashValue(hashName(name), context[name]!)) | 0;
  return sum;
}
