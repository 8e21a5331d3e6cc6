/** Turns a caller's arguments into commands. Only types are checked: whether a value is allowed is the ring's to say. */
import { randomUUID } from 'node:crypto';
import * as fields from '@paceline/schemas/json';
import { type Command, command } from '@paceline/schemas';

export type CallType = Exclude<Command['type'], 'tick' | 'malformed' | 'upgrade' | 'checkpoint' | 'lease'>;

type ReadInto = (made: Command, value: unknown) => unknown;

const FIELDS = {
  id: () => undefined,
  timeoutMs: () => undefined,
  time: (made, value) => (made.time = instant(value, 'time')),
  at: (made, value) => (made.at = instant(value, 'at')),
  options: (made, value) => (made.options = fields.options(value, 'options')),
  actions: (made, value) => (made.actions = fields.actions(value, 'actions')),
  maxCost: (made, value) => (made.maxCost = fields.amounts(value, 'maxCost')),
  reward: (made, value) => (made.reward = fields.number(value, 'reward')),
  cost: (made, value) => (made.cost = fields.amounts(value, 'cost')),
  action: (made, value) => (made.action = fields.text(value, 'action')),
  taken: (made, value) => (made.taken = fields.text(value, 'taken')),
  won: (made, value) => (made.won = fields.flag(value, 'won')),
  paced: (made, value) => (made.paced = fields.flag(value, 'paced')),
  floor: (made, value) => (made.floor = fields.text(value, 'floor')),
  auction: (made, value) => (made.auction = fields.text(value, 'auction')),
  context: (made, value) => (made.context = fields.context(value, 'context')),
  actor: (made, value) => (made.actor = fields.text(value, 'actor')),
  note: (made, value) => (made.note = fields.text(value, 'note')),
} satisfies Record<string, ReadInto>;

const only = (...keys: (keyof typeof FIELDS)[]): Map<string, ReadInto> =>
  new Map(keys.map((key) => [key, FIELDS[key]]));

const CALL = ['id', 'time', 'timeoutMs'] as const;
const CHANGE = only(...CALL, 'actor', 'note');
const READERS = new Map<CallType, Map<string, ReadInto>>([
  ['request', only(...CALL, 'options', 'actions', 'maxCost', 'reward', 'context', 'paced', 'floor', 'auction')],
  ['balance', only('timeoutMs')],
  ['adjust', only(...CALL, 'actor', 'note', 'context', 'at')],
  ['outcome', only(...CALL, 'options', 'cost', 'reward', 'action', 'won', 'taken', 'context', 'at')],
]);

/** The id of an open that names none. It is fixed, so that every instance of a program can open its campaign. */
const OPEN_ID = 'open';

/** No command can carry such a time, so one outcome with it would stop every sync of its holder. */
const TOO_LATE_MS = 2 ** 52;

export function instant(value: unknown, key: string): number {
  const ms = value instanceof Date || typeof value === 'number' ? Math.floor(Number(value)) : NaN;
  if (!(ms >= 0 && ms < TOO_LATE_MS)) throw new Error(`${key} must be a Date or epoch milliseconds`);
  return ms;
}

function idOf(type: CallType, id: unknown): string {
  if (type === 'outcome') return fields.text(id, 'id');
  return fields.optional(fields.text, id, 'id') ?? (type === 'open' ? OPEN_ID : randomUUID());
}

/** An empty context is none. */
function contextOrNull(context: unknown): Command['context'] {
  const read = fields.context(context ?? {}, 'context');
  return Object.keys(read).length > 0 ? read : null;
}

/** Only the keys that are given are read, since a holder calls this for every request. */
function read(type: CallType, campaign: unknown, given: unknown, subject: unknown): Command {
  const stated = fields.object(
    given,
    type === 'request' ? 'the request' : type === 'outcome' ? 'the outcome' : 'the options',
  );
  const settings = type === 'open' || type === 'revise' ? fields.object(subject, 'settings') : null;
  const made = command(type, fields.text(campaign, 'the campaign id'));
  const readers = READERS.get(type) ?? CHANGE;
  for (const key in stated) {
    const readInto = readers.get(key);
    const value = stated[key];
    if (!readInto) fields.checkKeys(stated, [...readers.keys()], `the ${type}`);
    else if (value !== undefined && value !== null) readInto(made, value);
  }
  made.id = idOf(type, stated.id);
  if (settings) made.settings = JSON.stringify(settings);
  else if (type === 'adjust') made.cost = fields.amounts(subject, 'cost');
  else if (type === 'balance') made.context = contextOrNull(subject);
  return made;
}

/** `subject` is the settings of an open or a revise, the cost of an adjust, or the context of a balance. Throws a `TypeError`. */
export function commandOf(type: CallType, campaign: unknown, given: unknown, subject?: unknown): Command {
  try {
    return read(type, campaign, given, subject);
  } catch (cause) {
    throw new TypeError((cause as Error).message, { cause });
  }
}
