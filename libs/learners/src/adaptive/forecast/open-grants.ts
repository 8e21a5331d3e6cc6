/**
 * What the grants that have not been heard of are likely to cost, whatever the ledger did about their holds.
 *
 * Lateness is measured between costs, and not by a clock: silence means nothing until a cost for a later round has
 * overtaken it. So grants wait in a queue, however long news takes or stalls. Once overtaken they join a pool, which
 * drains as fast as costs have lagged behind each other. What leaves the pool is evidence: its costs have all come.
 *
 * The grants of holders have no rounds, so they have a queue of their own, in which a millisecond stands for a round.
 */
import { exp } from '../../math.ts';
import { AVERAGED, IMAGINED, REFRESH } from '../constants.ts';

/** Some neighbouring grants. */
export interface Cohort {
  firstRound: number;
  lastRound: number;
  grants: number;
  /** How many have had no outcome. */
  silent: number;
  /** What was granted of each resource in the present period, what that was expected to cost, and then to earn. */
  sums: number[];
  /** In an auction, how many bids there were of each kind. */
  bids: Map<number, number>;
}

/** Plain data. */
export interface OpenGrants {
  queue: Cohort[];
  queued: number;
  pool: Cohort;
  /** The first round that was granted, and the newest that has been heard of. The pool has drained up to its last round. */
  firstRound: number;
  front: number;
  /** Fading sums of the costs, of those whose ids were forgotten, and of the rounds by which they were behind the front. */
  costs: number;
  forgotten: number;
  lateness: number;
  /** The most rounds that a cost has lately taken to come. */
  delay: number;
  /** The first round granted since a cost came, the longest such wait, and the period's grants less its outcomes. */
  quietSince: number;
  silence: number;
  unheard: number;
  /** It grows by 1 whenever what is open has shrunk by a factor of e. */
  turnover: number;
}

export type OnEvidence = (kind: number, bids: number) => void;

function newCohort(width: number): Cohort {
  return { firstRound: 0, lastRound: 0, grants: 0, silent: 0, sums: new Array<number>(width).fill(0), bids: new Map() };
}

export function newOpenGrants(sums: number): OpenGrants {
  const news = { front: 0, costs: 0, forgotten: 0, lateness: 0, delay: 0, quietSince: 0, silence: 0, unheard: 0 };
  return { queue: [], queued: 0, pool: newCohort(sums), firstRound: 0, ...news, turnover: 0 };
}

/** A cohort is a small share of the queue, so the queue stays short however many grants are in flight. */
export function addGrant(
  open: OpenGrants,
  round: number,
  sums: readonly number[],
  kind: number | null,
  count = 1,
): void {
  let cohort = open.queue.at(-1);
  if (!cohort || cohort.grants >= open.queued / REFRESH) open.queue.push((cohort = newCohort(sums.length)));
  open.firstRound ||= round;
  open.quietSince ||= round;
  open.unheard += count;
  open.queued += count;
  cohort.firstRound ||= round;
  cohort.lastRound = round;
  cohort.grants += count;
  cohort.silent += count;
  for (let i = 0; i < sums.length; i++) cohort.sums[i]! += count * sums[i]!;
  if (kind !== null) cohort.bids.set(kind, (cohort.bids.get(kind) ?? 0) + count);
}

/**
 * In rounds. The first costs to come are the quickest, so it is longer than they show while they span much of the time
 * so far: lateness without end would show as a third of it.
 */
export function meanLateness({ firstRound, front, costs, lateness }: OpenGrants): number {
  const age = Math.max(0, front - firstRound) + 1;
  const shown = (lateness + (costs < AVERAGED / 2 ? IMAGINED * age : 0)) / (costs + 4 * IMAGINED);
  return shown / Math.max(IMAGINED, 1 - (3 * shown) / age);
}

function drainPool(open: OpenGrants, to: number, mean: number, onEvidence: OnEvidence): void {
  const { pool } = open;
  if (to <= pool.lastRound) return;
  const kept = pool.grants * exp((pool.lastRound - to) / mean) < 1e-3 ? 0 : exp((pool.lastRound - to) / mean);
  for (const [kind, bids] of pool.bids) {
    const left = bids * kept < 1e-3 ? 0 : bids * kept;
    onEvidence(kind, bids - left);
    if (left === 0) pool.bids.delete(kind);
    else pool.bids.set(kind, left);
  }
  pool.lastRound = to;
  pool.grants *= kept;
  for (let i = 0; i < pool.sums.length; i++) pool.sums[i]! *= kept;
}

/** A cohort whose outcomes have all come is evidence only in its turn: losses are often quicker than wins. */
function advance(open: OpenGrants, onEvidence: OnEvidence): void {
  const { queue, pool } = open;
  const [before, mean] = [open.queued + pool.grants, meanLateness(open)];
  const drainTo = (round: number): void => {
    if (round - pool.lastRound > mean / REFRESH) drainPool(open, round, mean, onEvidence);
  };
  while (queue.length > 0 && (queue[0]!.silent === 0 || queue[0]!.lastRound <= open.front)) {
    const { lastRound, grants, silent, sums, bids } = queue.shift()!;
    open.queued = queue.length > 0 ? open.queued - grants : 0;
    open.front = Math.max(open.front, lastRound);
    drainTo(lastRound);
    for (const [kind, count] of bids) {
      if (silent === 0) onEvidence(kind, count);
      else pool.bids.set(kind, (pool.bids.get(kind) ?? 0) + count);
    }
    if (silent === 0) continue;
    pool.grants += grants;
    for (let i = 0; i < sums.length; i++) pool.sums[i]! += sums[i]!;
  }
  drainTo(open.front);
  const after = open.queued + pool.grants;
  if (after < before) open.turnover += Math.min(REFRESH, (before - after) / Math.sqrt(before * after));
}

/** A cost whose id is forgotten, as all are through `latest`, is taken to be as late as the longest silence that one has ended. */
export function placeForgotten(open: OpenGrants, latest: number, now: number): number {
  open.forgotten++;
  open.silence = Math.max(open.silence, now - (open.quietSince || now));
  return Math.min(latest, now - open.silence);
}

/** Takes in a round's first outcome. Only one that cost something says that earlier rounds would have been heard of. */
export function hear(open: OpenGrants, round: number, now: number, hasCost: boolean, onEvidence: OnEvidence): void {
  const cohort = open.queue.find(({ lastRound }) => lastRound >= round);
  if (cohort && round >= cohort.firstRound) cohort.silent = Math.max(0, cohort.silent - 1);
  open.unheard = Math.max(0, open.unheard - 1);
  if (hasCost) {
    const kept = 1 - 1 / AVERAGED;
    [open.front, open.quietSince, open.forgotten] = [Math.max(open.front, round), 0, kept * open.forgotten];
    [open.costs, open.lateness] = [kept * open.costs + 1, kept * open.lateness + open.front - round];
    open.delay = Math.max((1 - 1 / REFRESH) * open.delay, now - round);
  }
  advance(open, onEvidence);
}

/** So many grants have had an outcome. Nobody says which, but losses are quick, so they are taken to be the latest. */
export function hearOfLatest(open: OpenGrants, count: number, onEvidence: OnEvidence): void {
  for (let at = open.queue.length - 1; at >= 0 && count > 0; at--) {
    const cohort = open.queue[at]!;
    const left = cohort.silent - count;
    [cohort.silent, count] = [left < 1e-3 ? 0 : left, -left];
  }
  advance(open, onEvidence);
}

/**
 * Takes the oldest grants to have been overtaken, if they are twice as old as any cost has lately been. It stops once they were
 * forecast to cost an amount of the first resource, since news may only have stalled. Returns what is left of that.
 */
export function giveUp(open: OpenGrants, now: number, amount: number, onEvidence: OnEvidence): number {
  const { queue, delay } = open;
  while (amount > 0 && queue.length > 0 && queue[0]!.lastRound < now - 2 * delay - 1) {
    amount -= queue[0]!.sums[1]!;
    open.front = Math.max(open.front, queue[0]!.lastRound);
    advance(open, onEvidence);
  }
  return amount;
}

/** One of the sums, over all that is open. With `silent`, only over the grants that have had no outcome. */
export function openSum({ queue, pool }: OpenGrants, index: number, silent = false): number {
  let sum = pool.sums[index]!;
  for (const cohort of queue) sum += cohort.sums[index]! * (silent ? cohort.silent / cohort.grants : 1);
  return sum;
}

/** A cost is booked to the period of its request, so none of these will count against the new one. */
export function endPeriod(open: OpenGrants): void {
  for (const { sums } of [...open.queue, open.pool]) sums.fill(0);
  open.unheard = 0;
}
