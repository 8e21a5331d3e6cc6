/** The requests that release 0.2.0 remembered, as today's tables. */
import { traitsOf } from '@paceline/campaign';
import type { SavedLedger, SavedPrimal } from '@paceline/engine';
import { Bills, keyingsIn, RequestMemory, type Round, Rounds } from '@paceline/engine/tables';
import { hashId } from '@paceline/hashing';
import { type Context, REASONS, type Settings } from '@paceline/schemas';

type Ruled = Settings & { rules: number };
type CapBook = NonNullable<SavedLedger[number]['caps']>;

/** Row after row, oldest first. NaN stands for null. */
interface Rows {
  numbers: Float64Array;
  texts: string[];
}
export type Table = Rows & { dropped: number };
type SparseTable = Rows & { rounds: Float64Array };

export interface OlderRounds {
  table: Table;
  lingering: SparseTable;
  taken?: Map<number, string>;
}

/** A row of `unsettled` says whether its hold is open, and then has the amounts. Its text is its keys. */
export type OlderCapBook = Pick<CapBook, 'windows'> & { unsettled: SparseTable };

const HOLDS = ['none', 'open', 'charged', 'released'] as const;
/** The numbers of a round before its amounts and its cost. */
const FACTS = 7;

const orNull = (cell: number | undefined): number | null => (Number.isNaN(cell) ? null : cell!);

/** Each request's id, keying, time, content and news. Rules 1 had no keying and no news. */
function* requestsIn({ numbers, texts }: Table, { rules }: Ruled): Generator<[string, string, ...number[]]> {
  const [width, textWidth] = rules === 1 ? [3, 1] : [4, 2];
  for (let row = 0; row * textWidth < texts.length; row++) {
    const [time, content, , news = 0] = numbers.subarray(row * width, (row + 1) * width);
    yield [texts[row * textWidth]!, rules === 1 ? '' : texts[row * textWidth + 1]!, time!, content!, news];
  }
}

/** The time of each round that is remembered, in order. */
export function timesIn({ table: { numbers, texts } }: OlderRounds): number[] {
  const width = (2 * numbers.length) / texts.length;
  return Array.from({ length: texts.length / 2 }, (_, row) => numbers[row * width]!);
}

/** Where there are holds, rules 1 hashed a request's content otherwise, so any matches. */
export function requestsOf(
  table: Table,
  rounds: OlderRounds,
  settings: Ruled,
): SavedPrimal['campaigns'][number]['requests'] {
  const memory = RequestMemory.after(table.dropped);
  const width = FACTS + 2 * settings.resources.length;
  for (const [id, , time, content, news] of requestsIn(table, settings)) {
    memory.add(hashId(id), orNull(time), settings.rules === 1 && traitsOf(settings).holds ? NaN : content!);
    memory.hear(memory.rounds, news!, null);
    memory.sort(memory.rounds, Number.isNaN(rounds.table.numbers[(memory.rounds - table.dropped - 1) * width + FACTS]));
  }
  return memory.save();
}

function roundIn(
  { numbers, texts }: Rows,
  row: number,
  settings: Settings,
): Omit<Round, 'round' | 'hash' | 'keying' | 'taken'> {
  const resources = settings.resources.length;
  const width = FACTS + 2 * resources;
  const [time, hold, reason, probability, earned, optionsHash, value, ...lists] = numbers.subarray(
    row * width,
    (row + 1) * width,
  );
  const listAt = (at: number): number[] | null => (Number.isNaN(lists[at]) ? null : lists.slice(at, at + resources));
  const [cost, reward, { holds, bids }] = [listAt(resources), orNull(earned), traitsOf(settings)];
  const isPaid = cost !== null && (!holds || cost.some((units) => units > 0));
  const isAssumed = cost !== null && ((reward === 0 && !isPaid) || reward === value);
  return {
    time: orNull(time),
    action: texts[2 * row + 1]!,
    reason: REASONS[reason!]!,
    probability: probability!,
    amounts: listAt(0) ?? [],
    hold: HOLDS[hold!]!,
    cost,
    isPaid,
    isLost: bids && cost !== null && !isPaid && reward === 0,
    isOtherAuction: false,
    reward,
    isStated: reward !== null && !isAssumed,
    value: orNull(value),
    optionsHash: orNull(optionsHash),
    limit: null,
  };
}

function keyingIn(text: string, { caps }: Settings): Round['keying'] {
  if (text === '') return null;
  const { windows, context } = JSON.parse(text) as { windows: Record<string, number>; context: Context | null };
  return keyingsIn(caps.flatMap((cap) => (Object.hasOwn(windows, cap.name) ? [[cap, windows[cap.name]!]] : [])))(
    context,
  );
}

/** Only the keys of a hold that outlived its id are known, so each stands as a name's whole value. */
function keyingOfKeys(text: string | undefined): Round['keying'] {
  if (text === undefined) return null;
  const uses = JSON.parse(text) as [window: number, key: string][];
  const keyingOf = keyingsIn(uses.map(([window]) => [{ name: '', by: [`${window}`], actions: null }, window]));
  return keyingOf(Object.fromEntries(uses));
}

export function tablesOf(
  { table, lingering, taken }: OlderRounds,
  requests: Table,
  caps: OlderCapBook | undefined,
  olderBills: Map<string, [number: number, time: number | null, ...cost: number[]]> | undefined,
  settings: Ruled,
  clock: number | null,
): Pick<SavedLedger[number], 'rounds' | 'bills'> & { forgottenAt: number } {
  const keys = new Map(Array.from(caps?.unsettled.rounds ?? [], (round, row) => [round, caps!.unsettled.texts[row]!]));
  const holds = Array.from(lingering.rounds, (round, row) => ({
    ...roundIn(lingering, row, settings),
    ...{ round, hash: hashId(lingering.texts[2 * row]!), keying: keyingOfKeys(keys.get(round)) },
    taken: taken?.get(round) ?? null,
  }));
  const rounds = Rounds.after(settings.resources.length, table.dropped, holds);
  const billed = new Map(olderBills);
  for (const [id, keying] of requestsIn(requests, settings)) {
    const round = rounds.count + 1;
    const known = { round, hash: hashId(id), keying: keyingIn(keying, settings), taken: taken?.get(round) ?? null };
    rounds.add({ ...roundIn(table, round - table.dropped - 1, settings), ...known });
    billed.delete(id);
  }
  const bills = new Bills(settings.resources.length);
  for (const [id, [, time, ...cost]] of billed) bills.add(hashId(id), cost, time);
  const forgottenAt = table.dropped > 0 ? (clock ?? -Infinity) : -Infinity;
  return { rounds: rounds.save(), bills: billed.size > 0 ? bills.save() : undefined, forgottenAt };
}

export const USUAL_WINDOW = { kind: 'usual', countsFrom: null } as const;

export function capBookOf({ windows, unsettled: { rounds, numbers, texts } }: OlderCapBook): CapBook {
  const width = numbers.length / rounds.length;
  const open = [...rounds.keys()].filter((row) => numbers[row * width] === 1);
  const holds = {
    rounds: Float64Array.from(open, (row) => rounds[row]!),
    numbers: Float64Array.from(open.flatMap((row) => [...numbers.subarray(row * width + 1, (row + 1) * width)])),
    texts: open.map((row) => texts[row]!),
  };
  return { windows: new Map(Array.from(windows, ([cap, window]) => [cap, { ...USUAL_WINDOW, ...window }])), holds };
}
