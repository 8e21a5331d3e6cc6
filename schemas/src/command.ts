/** Making and reading commands. */
import type { types } from 'avsc';
import type { Command, CommandType, Version } from './generated.ts';
import { HEADER_BYTES } from './headers.ts';
import { singleObjectCodec } from './single-object.ts';
import { Tap } from './tap.ts';
import type { WireType } from './types.ts';

/** The oldest wire version that can say all that a command says. */
export function versionFor({ type, context, taken, at, paced, floor, auction, sync }: Command): Version {
  if (type === 'lease' || sync) return 3;
  if (at !== null || paced !== null || floor !== null || auction !== null) return 3;
  for (const name in context) if (Array.isArray(context[name])) return 3;
  return type === 'upgrade' || type === 'balance' || type === 'checkpoint' || context || taken !== null ? 2 : 1;
}

export const commandCodec = singleObjectCodec<Command>('Command', versionFor);

const NO_FIELDS = {};

/** A command with every field that is not given left at its default. */
export function command(type: CommandType, campaign: string, fields: Partial<Command> = NO_FIELDS): Command {
  return {
    type,
    campaign,
    id: fields.id ?? '',
    time: fields.time ?? null,
    settings: fields.settings ?? null,
    options: fields.options ?? null,
    actions: fields.actions ?? null,
    maxCost: fields.maxCost ?? null,
    reward: fields.reward ?? null,
    cost: fields.cost ?? null,
    action: fields.action ?? null,
    won: fields.won ?? null,
    actor: fields.actor ?? null,
    note: fields.note ?? null,
    context: fields.context ?? null,
    taken: fields.taken ?? null,
    at: fields.at ?? null,
    paced: fields.paced ?? null,
    floor: fields.floor ?? null,
    auction: fields.auction ?? null,
    sync: fields.sync ?? null,
  };
}

/** Has every service save the state of the partition that it is written to. It gets no answer. */
export const CHECKPOINT: Command = command('checkpoint', '');

/** Only the type, campaign and id of a record, as far as they can be read: enough to answer one that is refused. */
export function peekCommand(bytes: Buffer): Command {
  try {
    const record = commandCodec.typeOf(commandCodec.headers.versionOf(bytes)) as unknown as types.RecordType;
    const tap = new Tap(bytes.subarray(0, 2_048), HEADER_BYTES);
    const type = (record.field('type').type as WireType<CommandType>)._read(tap);
    const [campaign, id] = [tap.readString(), tap.readString()];
    return tap.isValid() ? command(type, campaign, { id }) : command('malformed', '');
  } catch {
    return command('malformed', '');
  }
}
