/** Turns each line of a command log into a command. One that cannot be read becomes `malformed`, and stops nothing. */
import { LIMITS, mostBytesOf, type LoadedCampaign, revisionShape } from '@paceline/campaign';
import { InputError, quote, suggest } from '@paceline/messages';
import { command, type Command, type CommandType } from '@paceline/schemas';
import {
  actions,
  amounts,
  checkKeys,
  context,
  flag,
  isObject,
  type JsonObject,
  number,
  object,
  optional,
  options,
  text,
} from '@paceline/schemas/json';
import { IANAZone } from 'luxon';
import { BadRow } from '../bad-row.ts';
import { tidyDocument } from '../campaign/tidy.ts';
import { Times } from '../cells/times.ts';
import { type Line, parseObject } from '../input/json-lines.ts';
import { settingsJson } from './opening.ts';

const COMMON = ['type', 'campaign', 'id', 'time', 'actor', 'note'];
const CHANGES = Object.keys(revisionShape.shape).filter((key) => !COMMON.includes(key));
const KEYS = new Map<string, string[]>([
  ['open', [...COMMON, 'settings']],
  ['request', [...COMMON, 'options', 'actions', 'maxCost', 'reward', 'context', 'paced', 'floor', 'auction']],
  ['outcome', [...COMMON, 'options', 'cost', 'reward', 'action', 'won', 'taken', 'context', 'at']],
  ['revise', [...COMMON, ...CHANGES, 'settings']],
  ['adjust', [...COMMON, 'cost', 'context', 'at']],
  ...['pause', 'resume', 'close', 'tick'].map((type): [string, string[]] => [type, COMMON]),
]);
/** The campaigns whose time zones are kept. */
const MAX_ZONES = 100_000;

function typeOf(stated: JsonObject): CommandType {
  const type = text(stated.type, 'type');
  const keys = KEYS.get(type);
  if (!keys) throw new BadRow(`unknown type ${quote(type)}; ${suggest(type, [...KEYS.keys()])}`);
  checkKeys(stated, keys, `a command of type ${type}`);
  return type as CommandType;
}

function changesOf(stated: JsonObject): JsonObject {
  const changes = Object.fromEntries(Object.entries(stated).filter(([key]) => CHANGES.includes(key)));
  if (stated.settings === undefined) return changes;
  if (Object.keys(changes).length === 0) return object(stated.settings, 'settings');
  throw new BadRow('a revision has its changes both in settings and beside it; keep one');
}

/** A name from a line that may not be JSON at all. */
function salvage(line: string, stated: JsonObject | undefined, key: string): string | undefined {
  const value = stated
    ? stated[key]
    : new RegExp(`"${key}"\\s*:\\s*"([^"\\\\]{1,${LIMITS.nameLength}})"`).exec(line)?.[1];
  const name = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  return name !== '' && name.length <= LIMITS.nameLength ? name : undefined;
}

export class LineReader {
  private readonly zones = new Map<string, string>();
  private readonly times = new Map<string, Times>();

  constructor(
    private readonly campaign: LoadedCampaign | undefined,
    private readonly live: boolean,
  ) {}

  read(line: Line): Command {
    let stated: JsonObject | undefined;
    try {
      stated = line.tooLong ? undefined : parseObject(line.text);
      const most = stated ? mostBytesOf(stated.type) : LIMITS.settingsBytes;
      if (!stated || line.text.length > most)
        throw new BadRow(`is over ${most} characters long; send less in one command`);
      return this.toCommand(stated);
    } catch (error) {
      if (!(error instanceof BadRow || error instanceof InputError)) throw error;
      const campaign = salvage(line.text, stated, 'campaign') ?? this.campaign?.settings.id ?? '';
      const note = `line ${line.number}: ${error.message}`.slice(0, LIMITS.noteLength);
      return command('malformed', campaign, { id: salvage(line.text, stated, 'id') ?? '', note });
    }
  }

  private toCommand(stated: JsonObject): Command {
    const type = typeOf(stated);
    const opened = type === 'open' ? tidyDocument(object(stated.settings, 'settings')) : undefined;
    const campaign = optional(text, stated.campaign ?? opened?.id, 'campaign') ?? this.campaign?.settings.id;
    if (campaign === undefined) throw new BadRow('names no campaign; add "campaign", or give --campaign');
    const document = opened ?? (campaign === this.campaign?.settings.id ? this.campaign.document : undefined);
    if (document) this.noteOpening(campaign, document);
    const revised = type === 'revise' ? JSON.stringify(tidyDocument(changesOf(stated))) : null;
    return command(type, campaign, {
      id: optional(text, stated.id, 'id') ?? '',
      time: this.timeOf(stated.time, 'time', campaign),
      at: this.timeOf(stated.at, 'at', campaign),
      settings: opened ? settingsJson(opened, this.live) : revised,
      options: optional(options, stated.options, 'options'),
      actions: revised ? null : optional(actions, stated.actions, 'actions'),
      maxCost: optional(amounts, stated.maxCost, 'maxCost'),
      reward: optional(number, stated.reward, 'reward'),
      cost: optional(amounts, stated.cost, 'cost'),
      action: optional(text, stated.action, 'action'),
      taken: optional(text, stated.taken, 'taken'),
      won: optional(flag, stated.won, 'won'),
      paced: optional(flag, stated.paced, 'paced'),
      floor: optional(text, stated.floor, 'floor'),
      auction: optional(text, stated.auction, 'auction'),
      context: optional(context, stated.context, 'context'),
      actor: optional(text, stated.actor, 'actor'),
      note: optional(text, stated.note, 'note'),
    });
  }

  private noteOpening(campaign: string, { horizon }: JsonObject): void {
    const zone = isObject(horizon) ? horizon.timeZone : undefined;
    if (this.zones.has(campaign) || this.zones.size >= MAX_ZONES || campaign.length > LIMITS.nameLength) return;
    this.zones.set(campaign, typeof zone === 'string' && IANAZone.isValidZone(zone) ? zone : 'UTC');
  }

  private timeOf(value: unknown, key: string, campaign: string): number | null {
    const cell = optional(text, value, key);
    if (cell === null) return null;
    const zone = this.zones.get(campaign) ?? 'UTC';
    let times = this.times.get(zone);
    if (!times) this.times.set(zone, (times = new Times({ zone, format: this.campaign?.document.format })));
    // Lines may come from different clients, so one line's unit or date order says nothing about the next.
    times.forget();
    return times.read(cell);
  }
}
