/** Turns a caller's arguments into commands. Only types are checked: whether a value is allowed is the ring's to say. */
import { randomUUID } from 'node:crypto';
import * as fields from '@paceline/schemas/json';
import { type Command, command } from '@paceline/schemas';

export type CallType = Exclude<Command['type'], 'tick' | 'malformed' | 'upgrade' | 'checkpoint' | 'lease'>;

const CALL = ['id', 'time', 'timeoutMs'];
const CHANGE = [...CALL, 'actor', 'note'];
const KEYS: Partial<Record<CallType, string[]>> = {
  request: [...CALL, 'options', 'actions', 'maxCost', 'reward', 'context', 'paced', 'floor', 'auction'],
  balance: ['timeoutMs'],
  adjust: [...CHANGE, 'context', 'at'],
  outcome: [...CALL, 'options', 'cost', 'reward', 'action', 'won', 'taken', 'context', 'at'],
};

/** The id of an open that names none. It is fixed, so that every instance of a program can open its campaign. */
const OPEN_ID = 'open';

export function instant(value: unknown, key: string): number {
  const ms = value instanceof Date || typeof value === 'number' ? Math.floor(Number(value)) : NaN;
  if (Number.isNaN(new Date(ms).getTime()) || ms < 0) throw new Error(`${key} must be a Date or epoch milliseconds`);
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

function read(type: CallType, campaign: unknown, given: unknown, subject: unknown): Command {
  const { optional, text, amounts } = fields;
  const stated = fields.object(given, `the ${type === 'request' || type === 'outcome' ? type : 'options'}`);
  fields.checkKeys(stated, KEYS[type] ?? CHANGE, `the ${type}`);
  const settings = type === 'open' || type === 'revise' ? fields.object(subject, 'settings') : null;
  return command(type, text(campaign, 'the campaign id'), {
    id: idOf(type, stated.id),
    time: optional(instant, stated.time, 'time'),
    at: optional(instant, stated.at, 'at'),
    settings: settings && JSON.stringify(settings),
    options: optional(fields.options, stated.options, 'options'),
    actions: optional(fields.actions, stated.actions, 'actions'),
    maxCost: optional(amounts, stated.maxCost, 'maxCost'),
    reward: optional(fields.number, stated.reward, 'reward'),
    cost: type === 'adjust' ? amounts(subject, 'cost') : optional(amounts, stated.cost, 'cost'),
    action: optional(text, stated.action, 'action'),
    taken: optional(text, stated.taken, 'taken'),
    won: optional(fields.flag, stated.won, 'won'),
    paced: optional(fields.flag, stated.paced, 'paced'),
    floor: optional(text, stated.floor, 'floor'),
    auction: optional(text, stated.auction, 'auction'),
    context: type === 'balance' ? contextOrNull(subject) : optional(fields.context, stated.context, 'context'),
    actor: optional(text, stated.actor, 'actor'),
    note: optional(text, stated.note, 'note'),
  });
}

/** `subject` is the settings of an open or a revise, the cost of an adjust, or the context of a balance. Throws a `TypeError`. */
export function commandOf(type: CallType, campaign: unknown, given: unknown, subject?: unknown): Command {
  try {
    return read(type, campaign, given, subject);
  } catch (cause) {
    throw new TypeError((cause as Error).message, { cause });
  }
}
