/** Which fields each command may carry. One that does not apply is refused, since ignoring it would hide a mistake. */
import { LIMITS, traitsOf } from '@paceline/campaign';
import type { Command, Settings } from '@paceline/schemas';
import { Refusal } from '../refusal.ts';
import { checkContext } from './context.ts';

const FIELDS = [
  'settings',
  'options',
  'actions',
  'maxCost',
  'reward',
  'cost',
  'action',
  'won',
  'context',
  'taken',
  'at',
  'paced',
  'floor',
  'auction',
  'sync',
] as const;
const mask = (...fields: (typeof FIELDS)[number][]): number =>
  fields.reduce((bits, field) => bits | (1 << FIELDS.indexOf(field)), 0);

const REQUEST = {
  options: mask('options', 'paced'),
  actions: mask('actions', 'paced'),
  value: mask('reward', 'paced', 'floor', 'auction'),
};
const MAX_COST = mask('maxCost');
const OUTCOME = mask('options', 'reward', 'cost', 'action', 'context', 'at');
const SYNC = mask('sync');
const ADJUST = mask('cost', 'context', 'at');
const [SETTINGS, WON, CONTEXT, TAKEN] = [mask('settings'), mask('won'), mask('context'), mask('taken')];

function allowed({ type }: Command, settings: Settings | null): number {
  if (type === 'request') {
    const { request, holds } = traitsOf(settings!);
    return REQUEST[request] | (holds ? MAX_COST : 0) | CONTEXT;
  }
  if (type === 'outcome') {
    const { bids, holds } = traitsOf(settings!);
    return OUTCOME | (bids ? WON : 0) | (holds ? TAKEN : 0);
  }
  if (type === 'open' || type === 'revise') return SETTINGS;
  if (type === 'balance') return CONTEXT;
  if (type === 'lease') return SYNC;
  return type === 'adjust' ? ADJUST : 0;
}

const bit = (value: unknown, index: number): number => (value === null ? 0 : 1 << index);

/** A bit for each of `FIELDS` that is set. Spelled out, as it runs for every command. */
function present(command: Command): number {
  const { settings, options, actions, maxCost, reward, cost, action, won, context, taken, at } = command;
  return (
    bit(settings, 0) |
    bit(options, 1) |
    bit(actions, 2) |
    bit(maxCost, 3) |
    bit(reward, 4) |
    bit(cost, 5) |
    bit(action, 6) |
    bit(won, 7) |
    bit(context, 8) |
    bit(taken, 9) |
    bit(at, 10) |
    bit(command.paced, 11) |
    bit(command.floor, 12) |
    bit(command.auction, 13) |
    bit(command.sync, 14)
  );
}

/** A lone surrogate, like bytes that are not UTF-8, is read as U+FFFD. So two such ids would be taken for one. */
const BROKEN_TEXT = /[\uFFFD\p{Surrogate}]/u;
/** This is far quicker to rule out. */
const MAY_BE_BROKEN = /[\uD800-\uDFFF\uFFFD]/;

/** `settings` is null for an open, which has no campaign yet. */
export function checkFields(command: Command, settings: Settings | null): Refusal | null {
  const { type, id, actor, note } = command;
  if (id.length > LIMITS.nameLength || (id === '' && type !== 'tick' && type !== 'checkpoint')) {
    return new Refusal('bad-id', `an id needs 1 to ${LIMITS.nameLength} characters`);
  }
  if ((MAY_BE_BROKEN.test(id) && BROKEN_TEXT.test(id)) || (type === 'open' && BROKEN_TEXT.test(command.campaign)))
    return new Refusal('bad-id', 'an id must be whole Unicode characters, and none of them U+FFFD');
  if ((actor?.length ?? 0) > LIMITS.noteLength || (note?.length ?? 0) > LIMITS.noteLength) {
    return new Refusal('too-large', `an actor or note may have ${LIMITS.noteLength} characters at most`);
  }
  const extra = present(command) & ~allowed(command, settings);
  if (extra === 0) return command.context && checkContext(command.context);
  const field = FIELDS[31 - Math.clz32(extra)]!;
  const context = type === 'request' || type === 'outcome' ? ` with ${settings!.feedback} feedback` : '';
  return new Refusal('unexpected-field', `"${field}" does not apply to ${type} commands${context}`);
}

export function checkCheckpoint(command: Command): Refusal | null {
  if (command.campaign === '') return checkFields(command, null);
  return new Refusal('unexpected-field', 'this checkpoint applies to its whole partition, so it may name no campaign');
}
