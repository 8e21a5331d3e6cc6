/** Reads a task's rounds back from the database, as they were known at its step. */
import type { Keying, RoundLog, Sample } from '@paceline/optima';
import { traitsOf, VOID } from '@paceline/campaign';
import type { Option, Settings } from '@paceline/schemas';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import type { Extra, StoredOption, Task } from '../store/records.ts';
import type { Joint } from './caps.ts';

const IN_SLOT = 'campaign = @campaign AND round BETWEEN @firstRound AND @lastRound';
const KNOWN = 'o.campaign = r.campaign AND o.round = r.round AND o.step <= @step';

/** `keys` is what a visitor gets after its own columns. */
const upfront = (keys: string): string =>
  `SELECT count(visit(action, reward, cost, options${keys})) FROM rounds WHERE ${IN_SLOT}`;

// A correction books the cost less what the timeout charged, so the cost is the sum of all that was booked.
// An action that was taken instead was not drawn, so it is no sample.
// The OFFSET keeps SQLite from looking up `shown` once for each use.
const withOutcomes = (keys: string): string => `
  SELECT count(iif(shown IS NULL,
    visit(NULL, action, options, probability,
      (SELECT reward FROM outcome_facts o WHERE ${KNOWN} AND reward IS NOT NULL ORDER BY o.step DESC),
      (SELECT iif(r.amounts IS NULL OR max(taken <> r.action), NULL, group_concat(booked)) FROM outcome_facts o WHERE ${KNOWN})),
    visit(shown, NULL, NULL, NULL, NULL, NULL${keys})))
  FROM (SELECT *, (SELECT options FROM outcome_facts o WHERE ${KNOWN} AND options IS NOT NULL) AS shown
    FROM rounds r WHERE ${IN_SLOT} LIMIT -1 OFFSET 0) r`;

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

function decodeOptions(text: string): Option[] {
  const options: Option[] = [];
  for (const stored of JSON.parse(text) as StoredOption[]) {
    if (stored[0] !== VOID)
      options.push({ action: stored[0], reward: stored[2]!, cost: stored[3]!, mean: stored[4] ?? null });
  }
  return options;
}

function upfrontVisitor({ log, joint }: Reading, slot: number): Visitor {
  const only: Option = { action: '', reward: 0, cost: [0], mean: null };
  const plain = [only];
  return (
    action: string,
    reward: number,
    cost: number,
    options: string | null,
    round: number,
    extra: string | null,
  ) => {
    only.action = action;
    only.reward = reward;
    only.cost[0] = cost;
    log.addRound(slot, options === null ? plain : decodeOptions(options), joint?.keying(round, extra));
  };
}

function sampleOf(action: string, probability: number, reward: number, booked: string): Sample {
  const bookings = JSON.parse(`[${booked}]`) as number[][];
  const cost = bookings.reduce((sum, amounts) => sum.map((units, resource) => units + amounts[resource]!));
  return { action, probability, reward, cost };
}

function contextIn(extra: string | null | undefined): Keying | undefined {
  return extra ? { context: (JSON.parse(extra) as Extra).context ?? null, windows: [] } : undefined;
}

/** A reward that has not come counts as the campaign's learners count it: as zero, or not at all. */
function outcomeVisitor({ log, joint, settings: { onMissingReward } }: Reading, slot: number): Visitor {
  return (
    shown: string | null,
    action: string,
    offers: string | null,
    probability: number,
    reward: number | null,
    booked: string | null,
    round: number,
    extra: string | null,
  ) => {
    if (shown !== null)
      return log.addRound(slot, decodeOptions(shown), joint?.keying(round, extra) ?? contextIn(extra));
    const offered = offers === null ? [action] : decodeOptions(offers).map((offer) => offer.action);
    const known = booked !== null && (reward !== null || onMissingReward === 'zero');
    log.addPartialRound(slot, offered, known ? sampleOf(action, probability, reward ?? 0, booked) : null);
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

export function readRounds(db: Database, reading: Reading): void {
  const { joint, settings, task, onRound } = reading;
  const { campaign, step, fromSlot, slots } = task;
  const [select, visitor] = traitsOf(settings).holds ? [withOutcomes, outcomeVisitor] : [upfront, upfrontVisitor];
  const sql = select(joint || settings.learnFrom.length > 0 ? ', round, extra' : '');
  for (const { slot, firstRound, lastRound } of slots) {
    const visit = visitor(reading, slot - fromSlot);
    visitRows(db, sql, { campaign, step, firstRound, lastRound }, (...columns) => {
      onRound?.();
      visit(...columns);
    });
  }
}
