/** A campaign's figures in brief. A closed campaign's are all stored, so they cost the same however long it ran. */
import { formatUnits, traitsOf } from '@paceline/campaign';
import { measureDrift, type Status } from '@paceline/engine';
import { type Theory, theoryOf } from '@paceline/learners';
import { type Basis, type BenchmarkName, headlineOf } from '@paceline/optima';
import { Digest } from '../projection/digest.ts';
import { answerOf } from '../solving/regret-rows.ts';
import { pose } from '../solving/solve.ts';
import { wholeTask } from '../solving/tasks.ts';
import { type Database, readAudit } from '../store/database.ts';
import { findCampaign, parsedRows, statement, type StoredCampaign, talliesBetween } from '../store/lookups.ts';
import type { Answer } from '../store/records.ts';

/** Exact decimal amounts, in the user's units. */
export interface Balance {
  budget: string;
  spent: string;
  held: string;
  overrun: string;
  /** The largest gap between cumulative spend and cumulative plan, as a share of the budget. */
  drift: number;
}

export interface Regret {
  against: BenchmarkName;
  value: number | null;
  basis: Basis;
  /** 95%, where the basis is `estimate`. */
  interval?: [low: number, high: number];
  /** Why there is no value. */
  reason?: string;
}

export interface Summary {
  campaign: string;
  status: Status;
  rounds: number;
  granted: number;
  rejected: number;
  reward: number;
  resources: Record<string, Balance>;
  stoppingTime: number;
  lastGrantedRound: number | null;
  benchmarks: Partial<Record<BenchmarkName, number | null>>;
  regret: Regret;
  theory: Theory;
  digest: string;
}

export interface SummaryOptions {
  /** False leaves the benchmarks of a running campaign null, which saves reading all its rounds. */
  solve?: boolean;
}

function answerFor(db: Database, campaign: StoredCampaign, solving: boolean): Answer {
  const { key, partition, totals, settings } = campaign;
  const sql = 'SELECT answer FROM solver_answers WHERE part = ? AND number = ?';
  const [stored] = parsedRows<Answer>(db, sql, partition, totals.finalTask);
  if (stored) return stored;
  if (solving) return answerOf(pose(db, wholeTask(campaign, talliesBetween(db, key, 0, Infinity)))());
  const none = { value: null, reason: 'not worked out until the campaign closes' };
  return {
    basis: traitsOf(settings).learnsRewards ? 'estimate' : 'log',
    optima: { hindsight: none, plan: none, dynamic: none, fixed: none },
  };
}

function regretOf(campaign: StoredCampaign, { basis, optima }: Answer): Regret {
  const { reward } = campaign.totals;
  const against = headlineOf(campaign);
  const found = optima[against]!;
  if (found.value === null) return { against, value: null, basis, reason: found.reason };
  const regret = { against, value: found.value - reward, basis };
  return found.interval ? { ...regret, interval: [found.interval[0] - reward, found.interval[1] - reward] } : regret;
}

function balancesOf(campaign: StoredCampaign): Record<string, Balance> {
  measureDrift(campaign);
  const { budget, spent, held, overrun, drift } = campaign.totals;
  const balances = campaign.settings.resources.map(({ name, decimals }, resource): [string, Balance] => {
    const text = (amounts: number[]): string => formatUnits(amounts[resource]!, decimals);
    const amounts = { budget: text(budget), spent: text(spent), held: text(held), overrun: text(overrun) };
    return [name, { ...amounts, drift: drift[resource]! }];
  });
  return Object.fromEntries(balances);
}

/** Undefined for a campaign that never opened. Call it inside a transaction if the file is being written. */
export function summaryOf(db: Database, name: string, options: SummaryOptions = {}): Summary | undefined {
  const campaign = findCampaign(db, name);
  if (!campaign) return undefined;
  const { settings, totals } = campaign;
  const answer = answerFor(db, campaign, options.solve ?? true);
  const benchmarks = Object.fromEntries(Object.entries(answer.optima).map(([each, { value }]) => [each, value]));
  const ranInFull = totals.rounds >= settings.horizon.rounds;
  return {
    campaign: name,
    status: totals.status,
    rounds: totals.rounds,
    granted: totals.granted,
    rejected: statement<number>(db, 'SELECT count(*) FROM refusals WHERE name = ?').pluck().get(name)!,
    reward: totals.reward,
    resources: balancesOf(campaign),
    stoppingTime: totals.stoppingTime ?? totals.rounds,
    lastGrantedRound: totals.lastGrantedRound,
    benchmarks,
    regret: regretOf(campaign, answer),
    theory: theoryOf(settings, { ...totals.facts, ...(ranInFull && { benchmarks }) }),
    digest: Digest.restore(campaign.hash).hex(),
  };
}

export function campaignNames(db: Database): string[] {
  return statement<string>(db, 'SELECT name FROM openings ORDER BY name').pluck().all();
}

/** Every campaign, by id. Unless `solve` is false, call it inside `withHighs`. */
export function summarize(path: string, options?: SummaryOptions): Summary[] {
  return readAudit(path, (db) => campaignNames(db).map((name) => summaryOf(db, name, options)!));
}
