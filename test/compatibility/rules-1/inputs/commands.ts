/** Version 1's commands and their bytes, written out here so that no change to the product can alter the inputs. */
export type Amounts = Record<string, string>;

export interface Option {
  action: string;
  reward: number;
  cost: Amounts;
  mean?: { reward: number; cost: Record<string, number> };
}

export interface Command {
  type: string;
  campaign: string;
  id?: string;
  time?: number;
  settings?: string;
  options?: Option[];
  actions?: { action: string; maxCost: Amounts }[];
  maxCost?: Amounts;
  reward?: number;
  cost?: Amounts;
  action?: string;
  won?: boolean;
  actor?: string;
  note?: string;
}

/** One record of the commands topic. */
export interface Sent {
  command: Command | Buffer;
  /** The broker's time. */
  appendedAt?: number;
  /** Given if the answer's words are to be pinned as text. */
  label?: string;
}

/** What a run may know of an answer. */
export interface Answer {
  command: string;
  action: string;
  reason: string;
  bid: string | null;
  code: string | null;
  detail: string | null;
}

/** Yields records for an empty partition, and is handed the answer to each. */
export type Script = Generator<Sent, void, Answer | null>;

export interface Run {
  name: string;
  /** It is played on partition 0 of this many. Default 1. */
  partitions?: number;
  script(): Script;
}

export const TYPES = 'open request outcome revise adjust pause resume close tick malformed'.split(' ');
export const HEADER = Buffer.from('c3014ba6630d3289d8c4', 'hex');

const scratch = Buffer.alloc(1 << 21);
let end = 0;

function long(value: number): void {
  let rest = value < 0 ? -2 * value - 1 : 2 * value;
  for (; rest > 127; rest = Math.floor(rest / 128)) scratch[end++] = (rest % 128) + 128;
  scratch[end++] = rest;
}

function text(value: string): void {
  long(Buffer.byteLength(value));
  end += scratch.write(value, end);
}

function double(value: number): void {
  end = scratch.writeDoubleLE(value, end);
}

function optional<Value>(value: Value | undefined, write: (value: Value) => void): void {
  long(value === undefined ? 0 : 1);
  if (value !== undefined) write(value);
}

function array<Item>(items: Item[], write: (item: Item) => void): void {
  if (items.length > 0) long(items.length);
  items.forEach(write);
  long(0);
}

function map<Value>(values: Record<string, Value>, write: (value: Value) => void): void {
  array(Object.keys(values), (key) => {
    text(key);
    write(values[key]);
  });
}

const amounts = (values: Amounts): void => map(values, text);

function option({ action, reward, cost, mean }: Option): void {
  text(action);
  double(reward);
  amounts(cost);
  optional(mean, ({ reward, cost }) => {
    double(reward);
    map(cost, double);
  });
}

export function encode(command: Command): Buffer {
  end = HEADER.copy(scratch);
  long(TYPES.indexOf(command.type));
  text(command.campaign);
  text(command.id ?? '');
  optional(command.time, long);
  optional(command.settings, text);
  optional(command.options, (options) => array(options, option));
  optional(command.actions, (actions) =>
    array(actions, ({ action, maxCost }) => {
      text(action);
      amounts(maxCost);
    }),
  );
  optional(command.maxCost, amounts);
  optional(command.reward, double);
  optional(command.cost, amounts);
  optional(command.action, text);
  optional(command.won, (won) => (scratch[end++] = Number(won)));
  optional(command.actor, text);
  optional(command.note, text);
  return Buffer.from(scratch.subarray(0, end));
}
