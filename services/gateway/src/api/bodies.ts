/** Turns a request's text into commands, or says what is wrong with it. Nothing is sent unless all of it is well formed. */
import { checkShape, LIMITS, SettingsError } from '@paceline/campaign';
import { type CallType, commandOf, HTTP_LIMITS } from '@paceline/client';
import { parseYaml, settingsJson, tidyDocument, withExactNumbers } from '@paceline/importers/documents';
import { InputError } from '@paceline/messages';
import type { Command } from '@paceline/schemas';
import { isObject, type JsonObject } from '@paceline/schemas/json';
import type * as z from 'zod';
import { problem } from '../problems.ts';
import * as shapes from './shapes.ts';

/** One way to write a command. */
export interface Form {
  type: CallType | 'lease';
  shape: z.ZodObject;
  /** Makes the command of what the shape gives, where that is no line of a command log. */
  read?(stated: unknown): Command;
  /** Tells it from a body's other forms. The last needs none. */
  isMeant?(line: JsonObject): boolean;
}

export interface Body {
  forms: readonly Form[];
  /** Whether it may be an array of them, or has to be. */
  batch?: 'allowed' | 'required';
}

export interface Received {
  text: string;
  mediaType: string;
}

const JSON_TYPE = /^application\/(.+\+)?json$/;
const YAML_TYPE = /^(application|text)\/(x-)?yaml$/;

/** The name, or an escape that could spell one of its letters. Only such a text is parsed the slow way. */
const MAY_BE_RESERVED = /__proto__|\\u00[5-7]/;

/** The shapes do not check this key, and copying an object would drop it. */
function refuseReserved(key: string, value: unknown): unknown {
  if (key === '__proto__') throw new InputError('the name __proto__ is reserved; choose another');
  return value;
}

/** The value as JSON reads it, which the shapes check, and with its long numbers exact. */
function parse(
  { text, mediaType }: Received,
  takesYaml: boolean,
  needsExact: boolean,
): [plain: unknown, exact: unknown] {
  if (text === '') return [{}, {}];
  if (takesYaml && YAML_TYPE.test(mediaType)) {
    if (text.length > LIMITS.commandBytes)
      throw problem('too-large', `YAML may have ${LIMITS.commandBytes} characters at most`);
    const { value } = parseYaml(text, (line) => `line ${line}`);
    const tidy = isObject(value) ? tidyDocument(value) : value;
    return [tidy, tidy];
  }
  if (!JSON_TYPE.test(mediaType)) {
    throw problem(
      'wrong-type',
      `send the header "Content-Type: application/json"${takesYaml ? ', or application/yaml' : ''}`,
    );
  }
  try {
    const plain: unknown = JSON.parse(text, MAY_BE_RESERVED.test(text) ? refuseReserved : undefined);
    return [plain, needsExact ? withExactNumbers(text, plain) : plain];
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw problem('malformed', `the body is not valid JSON: ${(error as Error).message.slice(0, 200)}`);
  }
}

function isSettings({ type }: Form): boolean {
  return type === 'open' || type === 'revise';
}

function settingsCommand(type: CallType, campaign: string, id: unknown, stated: JsonObject): Command {
  const document = tidyDocument(stated);
  if (type !== 'open') return commandOf(type, campaign, { id }, document);
  return { ...commandOf(type, document.id, { id }, document), settings: settingsJson(document, true) };
}

function commandFrom(form: Form & { type: CallType }, campaign: string, line: JsonObject): Command {
  // The `id` of a bare campaign file is the campaign's, and not the command's.
  const isBare = form.shape === shapes.campaign;
  const {
    type: _,
    time: __,
    at: ___,
    id,
    actor,
    note,
    settings,
    ...rest
  } = isBare ? ({ settings: line } as JsonObject) : line;
  let command: Command;
  if (isSettings(form)) command = settingsCommand(form.type, campaign, id, (settings ?? rest) as JsonObject);
  else if (form.type === 'adjust') command = commandOf('adjust', campaign, { id, context: rest.context }, rest.cost);
  else command = commandOf(form.type, campaign, { ...rest, id });
  command.actor = (actor as string | undefined) ?? null;
  command.note = (note as string | undefined) ?? null;
  return command;
}

/**
 * A campaign that release 0.2.0 opened may have had `rules`, and a repeat of its `open` must be the same to the letter.
 * So that key is left to the ledger, which refuses it in anything but such a repeat.
 */
function partToCheck({ type, shape }: Form, body: JsonObject): JsonObject {
  if (type !== 'open') return body;
  const withoutRules = ({ rules: _, ...rest }: JsonObject): JsonObject => rest;
  if (shape === shapes.campaign) return withoutRules(body);
  return isObject(body.settings) ? { ...body, settings: withoutRules(body.settings) } : body;
}

function msOf(moment: unknown): number | null {
  return typeof moment === 'string' ? Date.parse(moment) : ((moment as number | undefined) ?? null);
}

function read({ forms }: Body, campaign: string, plain: unknown, exact: unknown, place: string): Command {
  if (!isObject(plain)) throw problem('malformed', `${place || 'the body '}must be an object`);
  const form = forms.find(({ isMeant }) => isMeant?.(plain) ?? true)!;
  try {
    const checked = partToCheck(form, plain);
    const stated = form.shape.safeParse(checked).data ?? checkShape(form.shape, checked);
    const command =
      form.read?.(stated) ?? commandFrom(form as Form & { type: CallType }, campaign, exact as JsonObject);
    [command.time, command.at] = [msOf(plain.time), msOf(plain.at)];
    return command;
  } catch (error) {
    if (!(error instanceof InputError || error instanceof TypeError)) throw error;
    const isInSettings = error instanceof SettingsError && isSettings(form);
    throw problem(isInSettings ? 'bad-settings' : 'malformed', place + error.message.replace(/^settings\./, ''));
  }
}

/** A body whose items have yet to be checked. */
export interface Parsed {
  plain: unknown;
  exact: unknown;
  /** Null unless it is a batch. */
  batchLength: number | null;
}

export function parseBody(body: Body, received: Received): Parsed {
  let plain: unknown, exact: unknown;
  try {
    [plain, exact] = parse(received, body.forms.every(isSettings), !body.forms[0]!.read);
  } catch (error) {
    throw error instanceof InputError ? problem('malformed', error.message) : error;
  }
  if (!Array.isArray(plain) || !body.batch) {
    if (body.batch === 'required') throw problem('malformed', 'the body must be an array');
    return { plain, exact, batchLength: null };
  }
  if (plain.length > HTTP_LIMITS.batch)
    throw problem('malformed', `a batch may have ${HTTP_LIMITS.batch} items at most, and this has ${plain.length}`);
  return { plain, exact, batchLength: plain.length };
}

/** `campaign` is the one in the path. */
export function commandsOf(body: Body, campaign: string, { plain, exact, batchLength }: Parsed): Command | Command[] {
  if (batchLength === null) return read(body, campaign, plain, exact, '');
  return (plain as unknown[]).map((item, index) =>
    read(body, campaign, item, (exact as unknown[])[index], `item ${index}: `),
  );
}
