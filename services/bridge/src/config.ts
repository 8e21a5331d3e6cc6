/** The bridge's file: which topics it reads and writes, and what their records mean. */
import { readFileSync } from 'node:fs';
import { parseYaml } from '@paceline/importers/documents';
import { InputError, quote } from '@paceline/messages';
import { checkKeys, isObject, type JsonObject, object, optional, text } from '@paceline/schemas/json';
import { isField, type Template, templateOf } from './template.ts';

const KEYS = ['requests', 'outcomes', 'decisions', 'deadLetters', 'registry', 'group', 'start'];
const EVERY_SOURCE = ['topic', 'format', 'campaign', 'id', 'time'];
const FIELDS = {
  request: ['context', 'options', 'actions', 'maxCost', 'reward', 'paced', 'floor', 'auction'],
  outcome: ['cost', 'reward', 'won', 'action', 'taken', 'options', 'at', 'context'],
};
const INNER_KEYS = { options: ['action', 'reward', 'cost'], actions: ['action', 'maxCost'] };
/** All but the first need a registry. */
const READ_FORMATS = ['json', 'avro', 'json-schema', 'protobuf'] as const;
const WRITTEN_FORMATS = ['json', 'avro'] as const;

export interface Channel {
  topic: string;
  format: (typeof READ_FORMATS)[number];
}

export interface Source extends Channel {
  type: keyof typeof FIELDS;
  template: Template;
}

export interface Config {
  sources: Source[];
  decisions: Channel | null;
  deadLetters: string;
  registry: string | null;
  group: string | null;
  start: 'earliest' | 'latest';
}

/** The first choice is the default. */
function oneOf<Choice>(choices: readonly Choice[], value: unknown, key: string): Choice {
  const choice = (value ?? choices[0]) as Choice;
  if (choices.includes(choice)) return choice;
  throw new InputError(`${key} must be ${choices.join(' or ')}`);
}

function kafkaName(value: unknown, key: string): string {
  const name = text(value, key);
  if (/^[\w.-]{1,249}$/.test(name)) return name;
  throw new InputError(`${key} must be 1 to 249 letters, digits, ".", "_" or "-", not ${quote(name)}`);
}

function registryUrl(value: unknown, key: string): string {
  const stated = text(value, key);
  if (/^https?:\/\/[^@?#]+$/.test(stated) && URL.canParse(stated)) return stated.replace(/\/+$/, '');
  throw new InputError(`${key} must be an http or https URL with no credentials in it`);
}

function channel({ topic, format }: JsonObject, key: string, formats: readonly Channel['format'][]): Channel {
  return { topic: kafkaName(topic, `${key}.topic`), format: oneOf(formats, format, `${key}.format`) };
}

function decisions(value: unknown, key: string): Channel {
  const stated = object(value, key);
  checkKeys(stated, ['topic', 'format'], key);
  return channel(stated, key, WRITTEN_FORMATS);
}

function source(type: Source['type'], value: unknown): Source {
  const key = `${type}s`;
  const stated = object(value, key);
  checkKeys(stated, [...EVERY_SOURCE, ...FIELDS[type]], key);
  for (const [name, known] of Object.entries(INNER_KEYS)) {
    for (const item of Object.values(stated[name] ?? {}).filter(isObject)) checkKeys(item, known, `${key}.${name}`);
  }
  const { topic, format, ...command } = stated;
  text(command.campaign, `${key}.campaign`);
  if (!isField(command.id) || command.id.endsWith('?')) {
    throw new InputError(`${key}.id must be a field that every record has, such as $.request_id or $key`);
  }
  return { ...channel({ topic, format }, key, READ_FORMATS), type, template: templateOf(command) };
}

export function topicsOf({ sources, decisions, deadLetters }: Config): string[] {
  return [...sources.map(({ topic }) => topic), ...(decisions ? [decisions.topic] : []), deadLetters];
}

function configOf(value: unknown): Config {
  const stated = object(value, 'the file');
  checkKeys(stated, KEYS, 'the file');
  const sources = (type: Source['type']): Source[] => [stated[`${type}s`] ?? []].flat().map((one) => source(type, one));
  const config: Config = {
    sources: [...sources('request'), ...sources('outcome')],
    decisions: optional(decisions, stated.decisions, 'decisions'),
    deadLetters: kafkaName(stated.deadLetters, 'deadLetters'),
    registry: optional(registryUrl, stated.registry, 'registry'),
    group: optional(kafkaName, stated.group, 'group'),
    start: oneOf(['latest', 'earliest'], stated.start, 'start'),
  };
  if (config.sources.length === 0) throw new InputError('give requests, outcomes or both');
  if (config.decisions && config.sources[0]!.type !== 'request') throw new InputError('decisions needs requests');
  const framed = [...config.sources, config.decisions].find((each) => each && each.format !== 'json');
  if (framed && !config.registry) {
    throw new InputError(`format: ${framed.format} needs registry, the URL of a schema registry`);
  }
  const twice = topicsOf(config).find((topic, index, all) => all.indexOf(topic) < index);
  if (twice) throw new InputError(`the topic ${twice} is named twice; each has one use`);
  return config;
}

function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new InputError(`${path} cannot be read (${(error as NodeJS.ErrnoException).code}); check --config`);
  }
}

export function readConfig(path: string): Config {
  const { value } = parseYaml(readText(path), (line) => `${path}:${line}`);
  try {
    return configOf(value);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}
