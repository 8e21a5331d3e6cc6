/** A summary as a person reads it. */
import { counted, printableLine } from '@paceline/messages';
import { targetLines } from './summary-targets.ts';
import type { Balance, Summary } from './summary.ts';

const MEANINGS: Record<string, string> = {
  hindsight: 'the best with no plan, knowing every round',
  plan: 'the best that keeps to the plan, knowing every round',
  dynamic: 'the best mixture of actions for each slot',
  fixed: 'the best single mixture of actions',
  contextual: 'the best mixture of actions for each kind of context',
  rule: 'the best rule from reward to bid',
};

const BASES = { exact: 'from true means', log: 'from the log', estimate: 'estimated' };

/** Commas in the whole part of decimal text. */
function grouped(amount: string | number): string {
  return String(amount).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

function figure(value: number): string {
  return grouped(Math.abs(value) >= 1e5 ? Math.round(value) : Number(value.toPrecision(5)));
}

/** Nearly all is not shown as all. */
function percent(share: number): string {
  return share > 0.999 && share < 1 - 1e-9
    ? `${(Math.floor(share * 1e4) / 100).toFixed(2)}%`
    : `${(share * 100).toFixed(1)}%`;
}

function spendText(name: string, { budget, spent, held, overrun, drift, carried = '0', pace }: Balance): string {
  const share = Number(budget) > 0 ? ` (${percent(Number(spent) / Number(budget))})` : '';
  const extras = Object.entries({ 'carried over': carried, held, overrun }).filter(([, amount]) => amount !== '0');
  return [
    `${name}: ${grouped(spent)} of ${grouped(budget)}${share}`,
    ...extras.map(([label, amount]) => `${grouped(amount)} ${label}`),
    pace === false ? 'a ceiling' : `at most ${percent(drift)} off plan`,
  ].join(', ');
}

function rewardText({ reward, benchmarks, regret: { against, minimized } }: Summary): string {
  const best = !minimized && benchmarks[against];
  return figure(reward) + (best ? `, ${percent(reward / best)} of the ${against} benchmark` : '');
}

function coverageText({ rewardCoverage = null }: Summary): string | false {
  if (rewardCoverage === null || rewardCoverage === 1) return false;
  return `${percent(rewardCoverage)} of grants have a reward; the benchmarks and regret cover the same share`;
}

function winsText({ auction, resources }: Summary): string | false {
  if (!auction) return false;
  const { wins, winRate, meanPrice } = auction;
  const price = meanPrice === null ? '' : `, at a mean price of ${figure(meanPrice)} ${Object.keys(resources)[0]}`;
  return `${grouped(wins)}${winRate === null ? '' : `, ${percent(winRate)} of the bids`}${price}`;
}

function regretText({
  regret: { against, value, basis, interval, throughRound, reason, minimized },
  targets = [],
}: Summary): string {
  if (value === null) return `unknown against ${against}: ${reason}`;
  const range = interval ? ` (95%: ${figure(interval[0])} to ${figure(interval[1])})` : '';
  // The plan benchmark takes each round's options as drawn, even where their means are known.
  const source = BASES[basis === 'exact' && (against === 'plan' || against === 'hindsight') ? 'log' : basis];
  const extent =
    throughRound === undefined ? '' : `, through round ${grouped(throughRound)}; --solve covers every round`;
  const missed = targets.some(({ met }) => met === false) ? ', which meets the targets that this run missed' : '';
  return `${figure(value)}${minimized ? ` ${minimized}` : ''}${range} against ${against}, ${MEANINGS[against]} (${source})${missed}${extent}`;
}

function stoppingText({ stoppingTime, rounds, lastGrantedRound }: Summary): string {
  const last = lastGrantedRound === null ? 'nothing was granted' : `last grant in round ${grouped(lastGrantedRound)}`;
  return `round ${grouped(stoppingTime)} of ${grouped(rounds)}; ${last}`;
}

export function describeSummary(summary: Summary): string {
  const {
    campaign,
    status,
    rounds,
    granted,
    rejected,
    leased,
    resources,
    benchmarks,
    theory,
    period,
    capsLeftOut = [],
  } = summary;
  const known = Object.entries(benchmarks).flatMap(([name, value]) =>
    value === null ? [] : `${name} ${figure(value)}`,
  );
  const lines = [
    [
      'Leased',
      leased && `${counted(leased.requests, 'more request')}, of which holders granted ${grouped(leased.granted)}`,
    ],
    ['Reward', rewardText(summary)],
    ['Wins', winsText(summary)],
    ['Coverage', coverageText(summary)],
    ['Regret', regretText(summary)],
    ['Period', period !== undefined && `${grouped(period)}; the reward and regret above cover every period so far`],
    ...Object.entries(resources).map(([name, balance], index) => [index ? '' : 'Spent', spendText(name, balance)]),
    ...targetLines(summary.targets ?? [], period ?? 1).map((line, index) => [index ? '' : 'Targets', line]),
    ['Stopping time', rounds > 0 && !leased && stoppingText(summary)],
    [
      'Benchmarks',
      known.join(', ') + (summary.regret.minimized ? `, each the least ${summary.regret.minimized} to spend` : ''),
    ],
    [
      'Caps left out',
      capsLeftOut.length > 0 &&
        `${capsLeftOut.join(', ')}: the benchmarks may pass these, so the regret may be too high`,
    ],
    ['Regret bound', theory.bound !== null && `${figure(theory.bound)} against ${theory.against}: ${theory.note}`],
    ...(summary.warnings ?? []).map((warning) => ['Warning', warning]),
  ];
  return [
    `${campaign} (${status}): ${counted(rounds, 'round')}, ${summary.auction ? counted(granted, 'bid') : `${grouped(granted)} granted`}, ${counted(rejected, 'command')} rejected`,
    ...lines.flatMap(([label, text]) => (text ? `  ${String(label).padEnd(15)}${text}` : [])),
  ]
    .map(printableLine)
    .join('\n');
}
