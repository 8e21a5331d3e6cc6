/** A campaign's figures in brief. A closed campaign's are all stored, so they cost the same however long it ran. */
import { formatUnits, ignoredTargets, PARTIAL_LOG, traitsOf } from '@paceline/campaign';
import { measureDrift, type Status } from '@paceline/engine';
import { type Theory, theoryOf } from '@paceline/learners';
import { type BenchmarkName, benchmarksOf, headlineAmong, headlineOf, isAimed } from '@paceline/optima';
import { digestText } from '../projection/digest.ts';
import { amountsLeft } from '../solving/limits.ts';
import { samplesRewards } from '../solving/reported.ts';
import { LEASED, sizeOf } from '../solving/tasks.ts';
import { type Database, readAudit } from '../store/database.ts';
import { campaignNames, latestChanges, periodsBetween, statement, type StoredCampaign } from '../store/lookups.ts';
import { BEFORE_CHECKPOINT, originOf } from '../store/origins.ts';
import type { Answer } from '../store/records.ts';
import { answerFor } from './answers.ts';
import { coverageOf, type CoverageOptions, type Files } from './coverage.ts';
import { presentCampaign } from './present.ts';
import { type Regret, regretSoFar } from './regret-so-far.ts';
import { type AuctionFigures, auctionOf, warningsOf } from './summary-outcomes.ts';
import { type TargetResult, targetsOf } from './summary-targets.ts';

/** Exact decimal amounts, in the user's units. */
export interface Balance {
  budget: string;
  spent: string;
  held: string;
  overrun: string;
  /** The largest gap between cumulative spend and cumulative plan, as a share of the budget. */
  drift: number;
  /** From the second period on: the part of the budget that came from the period before. */
  carried?: string;
  /** Only for a ceiling, which has no plan to drift from. */
  pace?: false;
}

export interface Summary {
  campaign: string;
  status: Status;
  rounds: number;
  granted: number;
  /** Only where holders decided requests. Those are not among the rounds. */
  leased?: { requests: number; granted: number };
  /** In an auction, where `granted` counts the bids. */
  auction?: AuctionFigures;
  rejected: number;
  reward: number;
  /**
   * Where missing rewards are ignored: the share of the grants whose reward is known, to which the benchmarks are cut
   * down too. Null if nothing was granted, or if the benchmarks were not worked out.
   */
  rewardCoverage?: number | null;
  /** Where budgets renew, the latest period. `resources` and `stoppingTime` are its own, and the rest covers them all. */
  period?: number;
  resources: Record<string, Balance>;
  /** Only where the campaign has had a target or a minimum. */
  targets?: TargetResult[];
  stoppingTime: number;
  lastGrantedRound: number | null;
  benchmarks: Partial<Record<BenchmarkName, number | null>>;
  /** Where the campaign has caps, those that the benchmarks may pass. The regret may then be too high. */
  capsLeftOut?: string[];
  regret: Regret;
  theory: Theory;
  digest: string;
  /** Only where rewards look sampled or late, the preset ignores the targets, or the log was partial. */
  warnings?: string[];
}

export interface SummaryOptions {
  /**
   * False leaves the benchmarks of a running campaign null, which saves reading all its rounds. `if-quick` does so only
   * for a long one, and gives its regret through the slots that have ended.
   */
  solve?: boolean | 'if-quick';
  /** The present, for a campaign on the broker's clock. */
  nowMs?: number;
  /** For a log that may be partial: true makes the benchmarks null, and false only adds a warning. */
  isWary?: boolean;
}

/** Reading this many numbers and solving takes about as long as the command takes to start. */
const QUICK_SIZE = 100_000;
const TOO_LONG = 'there are many rounds to read; add --solve';

function isLong(db: Database, { key, settings, totals }: StoredCampaign): boolean {
  if (totals.status === 'closed') return false;
  const solved = periodsBetween(db, key, 1, Infinity).filter(({ finalTask }) => finalTask !== null);
  const unsolved = solved.reduce((left, { rounds, roundsBefore }) => left - (rounds - roundsBefore), totals.rounds);
  return sizeOf(settings, unsolved) > QUICK_SIZE;
}

function noAnswer({ settings, totals }: StoredCampaign, withheld?: string): Answer {
  const until = totals.status === 'closed' ? 'here yet; paceline audit summary does so' : 'until the campaign closes';
  const none = { value: null, reason: withheld ?? `not worked out ${until}` };
  return {
    basis: traitsOf(settings).learnsRewards ? 'estimate' : 'log',
    optima: Object.fromEntries(
      benchmarksOf(settings, ['hindsight', 'plan', 'dynamic', 'fixed', 'contextual', 'rule']).map((name) => [
        name,
        none,
      ]),
    ),
  };
}

function regretOf(db: Database, campaign: StoredCampaign, { basis, optima, minimized }: Answer): Regret {
  const { reward, step, facts } = campaign.totals;
  const headline = headlineOf(campaign, () => amountsLeft(db, campaign, campaign.key, step), facts.conditions);
  const against = headlineAmong(optima, headline, campaign.settings);
  const found = optima[against]!;
  if (found.value === null) return { against, value: null, basis, reason: found.reason };
  const gapTo = (optimum: number): number => (minimized ? minimized.spent - optimum : optimum - reward);
  const regret = { against, value: gapTo(found.value), basis, ...(minimized && { minimized: minimized.resource }) };
  const ends = found.interval?.map(gapTo);
  return ends ? { ...regret, interval: [Math.min(...ends), Math.max(...ends)] } : regret;
}

function balancesOf(campaign: StoredCampaign): Record<string, Balance> {
  measureDrift(campaign);
  const { budget, spent, held, overrun, drift, period } = campaign.totals;
  const balances = campaign.settings.resources.map(({ name, decimals, pace }, resource): [string, Balance] => {
    const text = (amounts: number[]): string => formatUnits(amounts[resource]!, decimals);
    const amounts = { budget: text(budget), spent: text(spent), held: text(held), overrun: text(overrun) };
    return [
      name,
      {
        ...amounts,
        drift: drift[resource]!,
        ...(period && period.number > 1 && { carried: text(period.carried) }),
        ...(!pace && { pace }),
      },
    ];
  });
  return Object.fromEntries(balances);
}

function rejectedIn(db: Database, name: string): number {
  return statement<number>(db, 'SELECT count(*) FROM refusals WHERE name = ?').pluck().get(name)!;
}

function doubtOf(db: Database, { key, totals }: StoredCampaign): string | undefined {
  if (totals.status !== 'closed') return undefined;
  const [close] = latestChanges<{ note: string | null }>(db, key, 'note', 1, "type = 'close'");
  return close?.note === PARTIAL_LOG ? PARTIAL_LOG : undefined;
}

/** Call it inside a transaction if the file is being written. */
export function summaryOf(db: Database, campaign: StoredCampaign, options: SummaryOptions = {}): Summary {
  const [origin, doubt] = [originOf(db, campaign.key), doubtOf(db, campaign)];
  const { solve = true, isWary = false } = options;
  const withheld = (isWary ? doubt : undefined) ?? (origin && BEFORE_CHECKPOINT) ?? (campaign.totals.leased && LEASED);
  const { settings, totals } = campaign;
  const name = settings.id;
  const isCut = solve === 'if-quick' && !withheld && isLong(db, campaign);
  const solved = withheld || isCut ? undefined : answerFor(db, campaign, solve !== false);
  const whyCut = `${isAimed(settings) ? 'targets, flights and slack reach across slots' : 'no slot has ended yet'}, and ${TOO_LONG}`;
  const answer = solved ?? noAnswer(campaign, isCut ? whyCut : withheld);
  const regret = regretOf(db, campaign, answer);
  const soFar = isCut && !isAimed(settings) ? regretSoFar(db, campaign, regret.against) : undefined;
  // Regret so far is solved slot by slot, which no cap can be.
  const capsLeftOut = soFar && settings.caps.length > 0 ? settings.caps.map((cap) => cap.name) : answer.capsLeftOut;
  const benchmarks = Object.fromEntries(Object.entries(answer.optima).map(([each, { value }]) => [each, value]));
  const ranInFull = totals.rounds >= settings.horizon.rounds;
  const [auction, targets] = [auctionOf(campaign), targetsOf(db, campaign)];
  const warnings = [...warningsOf(db, campaign), ...ignoredTargets(settings), ...(doubt && !isWary ? [doubt] : [])];
  return {
    campaign: name,
    status: totals.status,
    rounds: totals.rounds,
    granted: totals.granted,
    ...(totals.leased && { leased: { requests: totals.leased.requests, granted: totals.leased.granted } }),
    ...(auction && { auction }),
    rejected: rejectedIn(db, name) + (origin?.rejected ?? 0),
    reward: totals.reward,
    ...(samplesRewards(settings) && { rewardCoverage: solved && totals.granted > 0 ? (solved.coverage ?? 1) : null }),
    ...(totals.period && { period: totals.period.number }),
    resources: balancesOf(campaign),
    ...(targets && { targets }),
    stoppingTime: totals.stoppingTime ?? totals.rounds,
    lastGrantedRound: totals.lastGrantedRound,
    benchmarks,
    ...(capsLeftOut && { capsLeftOut }),
    regret: soFar ?? regret,
    theory: theoryOf(settings, { ...totals.facts, ...(ranInFull && { benchmarks }) }),
    digest: digestText(campaign.hash),
    ...(warnings.length > 0 && { warnings }),
  };
}

/** Every campaign, by id. Unless `solve` is false, call it inside `withHighs`. */
export function summarize(files: Files, options: SummaryOptions & CoverageOptions = {}): Summary[] {
  const paths = coverageOf(files, options).latest;
  const byFile = paths.map((path) =>
    readAudit(path, (db) =>
      campaignNames(db).map((name) => summaryOf(db, presentCampaign(db, name, options.nowMs)!, options)),
    ),
  );
  // A command sent to the wrong partition is rejected there, which may be in another file than its campaign.
  for (const [at, path] of paths.entries()) {
    const others = byFile.filter((_, other) => other !== at).flat();
    readAudit(path, (db) => others.forEach((summary) => (summary.rejected += rejectedIn(db, summary.campaign))));
  }
  return byFile.flat().sort((a, b) => Buffer.compare(Buffer.from(a.campaign), Buffer.from(b.campaign)));
}
