/** What the ledger remembers of a round, and how that is kept as a row of a table. */
import type { RoundTable } from '@paceline/buffers';
import { type Reason, REASONS } from '@paceline/schemas';

/** `none` once the cost is known, or if nothing was held. */
const HOLDS = ['none', 'open', 'charged', 'released'] as const;

export interface Round {
  round: number;
  /** The request's id while its hold is open. At other times the primal's round number finds it. */
  id: string;
  time: number | null;
  action: string;
  reason: Reason;
  probability: number;
  /** As granted; empty for void. */
  amounts: number[];
  hold: (typeof HOLDS)[number];
  /** Each is null until it is reported. */
  cost: number[] | null;
  reward: number | null;
  optionsHash: number | null;
  /** What winning an auction is worth. */
  value: number | null;
  /** What the client said that it did, if it has. No row has room for it, so `Rounds` keeps it apart. */
  taken?: string | undefined;
}

/** Either kind of table. */
type Rows = Pick<RoundTable, 'numbers' | 'texts' | 'width' | 'rowOf'>;

/** A row's numbers are these, then the amounts, then the cost. NaN stands for null. */
const [TIME, HOLD, REASON, PROBABILITY, REWARD, OPTIONS_HASH, VALUE, AMOUNTS] = [0, 1, 2, 3, 4, 5, 6, 7];
const [ID, ACTION] = [0, 1];
export const TEXTS = 2;

export function rowWidth(resources: number): number {
  return AMOUNTS + 2 * resources;
}

function orNull(cell: number): number | null {
  return Number.isNaN(cell) ? null : cell;
}

function listAt(numbers: Float64Array, start: number, length: number): number[] | null {
  if (Number.isNaN(numbers[start])) return null;
  const list = new Array<number>(length);
  for (let i = 0; i < length; i++) list[i] = numbers[start + i]!;
  return list;
}

export function writeRound(table: Rows, round: Round): void {
  const { numbers, texts, width } = table;
  const row = table.rowOf(round.round);
  const at = row * width;
  const resources = (width - AMOUNTS) / 2;
  texts[row * TEXTS + ID] = round.hold === 'open' ? round.id : '';
  texts[row * TEXTS + ACTION] = round.action;
  numbers[at + TIME] = round.time ?? NaN;
  numbers[at + HOLD] = HOLDS.indexOf(round.hold);
  numbers[at + REASON] = REASONS.indexOf(round.reason);
  numbers[at + PROBABILITY] = round.probability;
  numbers[at + REWARD] = round.reward ?? NaN;
  numbers[at + OPTIONS_HASH] = round.optionsHash ?? NaN;
  numbers[at + VALUE] = round.value ?? NaN;
  for (let i = 0; i < resources; i++) {
    numbers[at + AMOUNTS + i] = round.amounts.length > 0 ? round.amounts[i]! : NaN;
    numbers[at + AMOUNTS + resources + i] = round.cost ? round.cost[i]! : NaN;
  }
}

export function readRound(table: Rows, round: number): Round {
  const { numbers, texts, width } = table;
  const row = table.rowOf(round);
  const at = row * width;
  const resources = (width - AMOUNTS) / 2;
  return {
    round,
    id: texts[row * TEXTS + ID]!,
    time: orNull(numbers[at + TIME]!),
    action: texts[row * TEXTS + ACTION]!,
    reason: REASONS[numbers[at + REASON]!]!,
    probability: numbers[at + PROBABILITY]!,
    amounts: listAt(numbers, at + AMOUNTS, resources) ?? [],
    hold: HOLDS[numbers[at + HOLD]!]!,
    cost: listAt(numbers, at + AMOUNTS + resources, resources),
    reward: orNull(numbers[at + REWARD]!),
    optionsHash: orNull(numbers[at + OPTIONS_HASH]!),
    value: orNull(numbers[at + VALUE]!),
  };
}

export function hasOpenHold(table: Rows, round: number): boolean {
  return HOLDS[table.numbers[table.rowOf(round) * table.width + HOLD]!] === 'open';
}
