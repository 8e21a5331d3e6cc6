/** Reads a task's rounds back from the database, as they were known at its step. */
import type { RoundLog } from '@paceline/optima';
import { traitsOf, VOID } from '@paceline/campaign';
import type { Option, Settings } from '@paceline/schemas';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import type { Extra, MenuItem, StoredOption, Task } from '../store/records.ts';
import type { Joint } from './caps.ts';

export const IN_SLOT = 'campaign = @campaign AND round BETWEEN @firstRound AND @lastRound';
export const KNOWN = 'o.campaign = r.campaign AND o.round = r.round AND o.step <= @step';
export const IS_GIVEN = "extra ->> '$.conditions.paced' IS 0";

/** `keys` is what a visitor gets after its own columns, and `where` picks the rounds. */
const upfront = (keys: string, where: string): string =>
  `SELECT count(visit(action, reward, cost, options${keys})) FROM rounds WHERE ${where}`;

const MENU = "(SELECT actions FROM menus WHERE campaign = r.campaign AND hash = r.extra ->> 'menu')";

// A correction books the cost less what the timeout charged, so the cost is the sum of all that was booked.
// An action that was taken instead was not drawn, so it is no sample.
// The OFFSET keeps SQLite from looking up `shown` once for each use.
const withOutcomes = (keys: string, where: string): string => `
  SELECT count(iif(shown IS NULL,
    visit(NULL, action, options, ${MENU}, probability,
      (SELECT reward FROM outcome_facts o WHERE ${KNOWN} AND reward IS NOT NULL ORDER BY o.step DESC),
      (SELECT iif(r.amounts IS NULL OR max(taken <> r.action), NULL, group_concat(booked)) FROM outcome_facts o WHERE ${KNOWN})),
    visit(shown, NULL, NULL, NULL, NULL, NULL, NULL${keys})))
  FROM (SELECT *, (SELECT options FROM outcome_facts o WHERE ${KNOWN} AND options IS NOT NULL) AS shown
    FROM rounds r WHERE ${where} LIMIT -1 OFFSET 0) r`;

type Visitor = (...columns: never[]) => void;
const visitors = new WeakMap<Database, { current?: Visitor }>();

/** Passes each row to a function. SQLite calls one four times as fast as it hands over rows. */
function visitRows(db: Database, sql: string, values: object, visitor: Visitor): void {
  const known = visitors.get(db);
  const holder = known ?? {};
  if (!known) {
    visitors.set(db, holder);
    db.function('visit', { varargs: true, directOnly: true }, (...columns) => holder.current!(...(columns as never[])));
  }
  holder.current = visitor;
  try {
    statement(db, sql).get(values);
  } finally {
    delete holder.current;
  }
}

/** A late outcome may also name resources that were added after its period, and those are left out. */
function decodeOptions(text: string, { resources: { length } }: Settings): Option[] {
  const ownOf = (cost: number[]): number[] => (cost.length > length ? cost.slice(0, length) : cost);
  const options: Option[] = [];
  for (const stored of JSON.parse(text) as StoredOption[]) {
    if (stored[0] !== VOID)
      options.push({
        action: stored[0],
        reward: stored[2]!,
        cost: ownOf(stored[3]!),
        mean: stored[4] ?? null,
      });
  }
  return options;
}

/** The round's number, time and `extra`, where the query gives them. */
type Keys = [round?: number, time?: number | null, extra?: string | null];

function addRound({ log, joint }: Reading, slot: number, options: readonly Option[], keys: Keys): void {
  const [round, time = null, extra = null] = keys;
  if (round === undefined) return log.addRound(slot, options);
  const { context = null, conditions = null } = extra === null ? {} : (JSON.parse(extra) as Extra);
  log.addRound(slot, options, joint?.keying(round, time, context) ?? { context, time, windows: [] }, conditions);
}

function upfrontVisitor(reading: Reading, slot: number): Visitor {
  const only: Option = { action: '', reward: 0, cost: [0], mean: null };
  const plain = [only];
  return (action: string, reward: number, cost: number, options: string | null, ...keys: Keys) => {
    only.action = action;
    only.reward = reward;
    only.cost[0] = cost;
    addRound(reading, slot, options === null ? plain : decodeOptions(options, reading.settings), keys);
  };
}

/** Adds up JSON lists of amounts that are joined by commas, for each resource of the settings. */
export function sumOfBookings(booked: string, { resources }: Settings): number[] {
  const bookings = JSON.parse(`[${booked}]`) as number[][];
  return resources.map((_, resource) => bookings.reduce((sum, amounts) => sum + (amounts[resource] ?? 0), 0));
}

/** A reward that has not come counts as the campaign's learners count it: as zero, or not at all. */
function outcomeVisitor(reading: Reading, slot: number): Visitor {
  const { log, settings } = reading;
  let last = { menu: '', actions: [] as string[] };
  function actionsOf(menu: string): string[] {
    if (menu !== last.menu) last = { menu, actions: (JSON.parse(menu) as MenuItem[]).map(([action]) => action) };
    return last.actions;
  }
  return (
    shown: string | null,
    action: string,
    offers: string | null,
    menu: string | null,
    probability: number,
    reward: number | null,
    booked: string | null,
    ...keys: Keys
  ) => {
    if (shown !== null) return addRound(reading, slot, decodeOptions(shown, settings), keys);
    const offered =
      menu !== null
        ? actionsOf(menu)
        : offers === null
          ? [action]
          : decodeOptions(offers, settings).map((offer) => offer.action);
    const known = booked !== null && (reward !== null || settings.onMissingReward === 'zero');
    log.addPartialRound(
      slot,
      offered,
      known ? { action, probability, reward: reward ?? 0, cost: sumOfBookings(booked, settings) } : null,
    );
  };
}

export interface Reading {
  log: RoundLog;
  joint: Joint | null;
  settings: Settings;
  task: Task;
  /** May throw, to stop the reading. */
  onRound: (() => void) | undefined;
}

/** Reads the rounds that were paced. `given.ts` reads the others. */
export function readRounds(db: Database, reading: Reading): void {
  const { joint, settings, task, onRound } = reading;
  const { campaign, step, fromSlot, slots, hasConditions } = task;
  const [select, visitor] = traitsOf(settings).holds ? [withOutcomes, outcomeVisitor] : [upfront, upfrontVisitor];
  const sql = select(
    joint || settings.learnFrom.length > 0 || hasConditions ? ', round, time, extra' : '',
    hasConditions ? `${IN_SLOT} AND NOT ${IS_GIVEN}` : IN_SLOT,
  );
  for (const { slot, firstRound, lastRound } of slots) {
    const visit = visitor(reading, slot - fromSlot);
    visitRows(db, sql, { campaign, step, firstRound, lastRound }, (...columns) => {
      onRound?.();
      visit(...columns);
    });
  }
}
