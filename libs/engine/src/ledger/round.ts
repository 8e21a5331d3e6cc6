/** What the ledger remembers of a round, and how that is kept as a row. */
import { type Columns, HASH_INTS, hashAt, type IdHash, type PagedRows, setHash } from '@paceline/buffers';
import { type Reason, REASONS, type RoundDecided } from '@paceline/schemas';
import type { Keying } from './keying.ts';

/** `none` once the cost is known, or if nothing was held. */
const HOLDS = ['none', 'open', 'charged', 'released'] as const;

/** What refused the wanted action. */
export type Limit = [
  resource: number,
  cap: string | null,
  key: string | null,
  max: number,
  remaining: number,
  retryAt: number | null,
];

export function limitIn({ limit, limitingResource, limitingCap }: RoundDecided): Limit | null {
  return (
    limit && [
      limitingResource,
      limit.key === null ? null : limitingCap,
      limit.key,
      limit.max,
      limit.remaining,
      limit.retryAt,
    ]
  );
}

export interface Round {
  round: number;
  hash: IdHash;
  time: number | null;
  action: string;
  reason: Reason;
  probability: number;
  /** As granted; empty for void. */
  amounts: number[];
  hold: (typeof HOLDS)[number];
  /** As it was stated, to the nearest unit. Null until then. */
  cost: number[] | null;
  /** The cost was above 0, if only by a fraction of a unit. Any other may yet be replaced. */
  isPaid: boolean;
  isLost: boolean;
  /** Its request named the other kind of auction than the campaign's. */
  isOtherAuction: boolean;
  /** What it has earned so far. Unless that `isStated`, it is 0 or its `value`. */
  reward: number | null;
  isStated: boolean;
  /** What winning an auction is worth, until a reward is stated. */
  value: number | null;
  optionsHash: number | null;
  /** Null where no outcome could count against a cap. */
  keying: Keying | null;
  /** What the client said that it did. */
  taken: string | null;
  limit: Limit | null;
}

/** The amounts come next, then the cost, and in some tables the round. NaN stands for null. */
const [TIME, PROBABILITY, REWARD, AMOUNTS] = [0, 1, 2, 3];
const [OPTIONS_HASH, FLAGS] = [HASH_INTS, HASH_INTS + 1];
const [ACTION, WINDOWS, VALUES] = [0, 1, 2];
/** The lowest flags are the hold, and then the reason. */
const REASON_SHIFT = 2;
const [IS_PAID, IS_LOST, IS_STATED, EARNS_NOTHING, EARNS_VALUE, HAS_OPTIONS] = [128, 256, 512, 1024, 2048, 4096];
const [IS_OTHER_AUCTION, HAS_LIMIT] = [8192, 16_384];
/** A `retryAt` that is this near is kept as minus the wait, which many rounds share. */
const NEAR_MS = 1_000;

export function roundColumn(resources: number): number {
  return AMOUNTS + 2 * resources;
}

export function columnsOf(resources: number, withRound: boolean): Columns {
  return { floats: roundColumn(resources) + Number(withRound), ints: HASH_INTS + 2, texts: 3 };
}

/** Makes room for more resources, in the cost and then in the amounts. */
export function widenRounds(rows: PagedRows, resources: number, more: number): void {
  for (const lists of [2, 1]) rows.insertFloats(AMOUNTS + lists * resources, more);
}

function orNull(cell: number): number | null {
  return Number.isNaN(cell) ? null : cell;
}

function listAt(rows: PagedRows, index: number, start: number, length: number): number[] | null {
  if (Number.isNaN(rows.float(index, start))) return null;
  const list = new Array<number>(length);
  for (let i = 0; i < length; i++) list[i] = rows.float(index, start + i);
  return list;
}

function flagsOf({
  hold,
  reason,
  isPaid,
  isLost,
  isOtherAuction,
  isStated,
  reward,
  optionsHash,
  limit,
}: Round): number {
  const earns = isStated ? IS_STATED : reward === null ? 0 : reward === 0 ? EARNS_NOTHING : EARNS_VALUE;
  return (
    HOLDS.indexOf(hold) |
    (REASONS.indexOf(reason) << REASON_SHIFT) |
    (isPaid ? IS_PAID : 0) |
    (isLost ? IS_LOST : 0) |
    (isOtherAuction ? IS_OTHER_AUCTION : 0) |
    (limit ? HAS_LIMIT : 0) |
    earns |
    (optionsHash === null ? 0 : HAS_OPTIONS)
  );
}

/** Writes what outcomes and timeouts change, apart from what was taken. */
export function writeNews(rows: PagedRows, index: number, round: Round, resources: number): void {
  rows.setFloat(index, REWARD, (round.isStated ? round.reward : round.value) ?? NaN);
  rows.setInt(index, OPTIONS_HASH, round.optionsHash ?? 0);
  rows.setInt(index, FLAGS, flagsOf(round));
  for (let i = 0; i < resources; i++) rows.setFloat(index, AMOUNTS + resources + i, round.cost ? round.cost[i]! : NaN);
}

/**
 * A page keeps equal texts once, so what refused rounds have in common goes with the action. `keyAt` is the key's place
 * among the keying's values, or −1 if it comes before them.
 */
type Shared = [
  action: string,
  resource: number,
  cap: string | null,
  max: number,
  retryAt: number | null,
  keyAt: number,
];

function keyAtOf({ keying }: Round, key: string | null): number {
  return keying?.values.indexOf(key!) ?? -1;
}

function sharedOf(round: Round, [resource, cap, key, max, , retryAt]: Limit): Shared {
  const wait = (retryAt ?? Infinity) - (round.time ?? -Infinity);
  return [round.action, resource, cap, max, wait > 0 && wait <= NEAR_MS ? -wait : retryAt, keyAtOf(round, key)];
}

/** Takes the rest of a limit off the start of `values`. */
function takeLimit([, resource, cap, max, retryAt, keyAt]: Shared, values: unknown[], time: number | null): Limit {
  const remaining = values.shift() as number;
  const key = (keyAt < 0 ? values.shift() : values[keyAt]) as string | null;
  return [resource, cap, key, max, remaining, retryAt !== null && retryAt < 0 ? time! - retryAt : retryAt];
}

export function writeValues(rows: PagedRows, index: number, round: Round): void {
  const { keying, taken, limit } = round;
  if (taken === null && !limit && !keying?.values.length) return;
  const [, , key = null, , remaining] = limit ?? [];
  const ofLimit = !limit ? [] : keyAtOf(round, key) < 0 ? [remaining, key] : [remaining];
  rows.setText(index, VALUES, JSON.stringify([taken ?? 0, ...ofLimit, ...(keying?.values ?? [])]));
}

export function writeRound(rows: PagedRows, index: number, round: Round, resources: number): void {
  setHash(rows, index, round.hash);
  setTime(rows, index, round.time);
  rows.setFloat(index, PROBABILITY, round.probability);
  for (let i = 0; i < resources; i++) rows.setFloat(index, AMOUNTS + i, round.amounts[i] ?? NaN);
  rows.setText(index, ACTION, round.limit ? JSON.stringify(sharedOf(round, round.limit)) : round.action);
  if (round.keying) rows.setText(index, WINDOWS, round.keying.windows);
  writeValues(rows, index, round);
  writeNews(rows, index, round, resources);
}

export function readRound(rows: PagedRows, index: number, round: number, resources: number): Round {
  const [flags, kept] = [rows.int(index, FLAGS), orNull(rows.float(index, REWARD))];
  const [windows, text] = [rows.text(index, WINDOWS), rows.text(index, VALUES)];
  const values = text === '' ? [0] : (JSON.parse(text) as Keying['values']);
  const [taken, time, named] = [values.shift(), timeAt(rows, index), rows.text(index, ACTION)];
  const shared = flags & HAS_LIMIT ? (JSON.parse(named) as Shared) : null;
  const limit = shared && takeLimit(shared, values, time);
  return {
    round,
    hash: hashAt(rows, index),
    time,
    action: shared?.[0] ?? named,
    reason: REASONS[(flags >> REASON_SHIFT) & 31]!,
    probability: rows.float(index, PROBABILITY),
    amounts: listAt(rows, index, AMOUNTS, resources) ?? [],
    hold: HOLDS[flags & 3]!,
    cost: listAt(rows, index, AMOUNTS + resources, resources),
    isPaid: (flags & IS_PAID) !== 0,
    isLost: (flags & IS_LOST) !== 0,
    isOtherAuction: (flags & IS_OTHER_AUCTION) !== 0,
    reward: flags & (IS_STATED | EARNS_VALUE) ? kept : flags & EARNS_NOTHING ? 0 : null,
    isStated: (flags & IS_STATED) !== 0,
    value: flags & IS_STATED ? null : kept,
    optionsHash: flags & HAS_OPTIONS ? rows.int(index, OPTIONS_HASH) : null,
    keying: windows === '' ? null : { windows, values },
    taken: typeof taken === 'string' ? taken : null,
    limit,
  };
}

export function timeAt(rows: PagedRows, index: number): number | null {
  return orNull(rows.float(index, TIME));
}

export function setTime(rows: PagedRows, index: number, time: number | null): void {
  rows.setFloat(index, TIME, time ?? NaN);
}

export function holdAt(rows: PagedRows, index: number): Round['hold'] {
  return HOLDS[rows.int(index, FLAGS) & 3]!;
}

export function isGrantAt(rows: PagedRows, index: number): boolean {
  return !Number.isNaN(rows.float(index, AMOUNTS));
}

/** Whether any money is held, charged or paid. */
export function hasMoneyAt(rows: PagedRows, index: number): boolean {
  const hold = holdAt(rows, index);
  return hold === 'open' || hold === 'charged' || (rows.int(index, FLAGS) & IS_PAID) !== 0;
}
