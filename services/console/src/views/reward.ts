/** What a campaign earned, beside what it might have. */
import { type Basis, type BenchmarkName, isAimed } from '@paceline/optima';
import { type Account, progressOf, THE_END } from '../data/account.ts';
import { allRequestsOf, isOver } from '../data/course.ts';
import { counted, figure, grouped, percent } from '../figures.ts';
import { html, type Markup } from '../markup.ts';
import { BASES, BENCHMARKS, capitalised } from '../vocabulary.ts';
import { bar, caption, facts, section, table } from './parts.ts';

export interface Score {
  against: BenchmarkName;
  optimum: number;
  reward: number;
  basis: Basis;
  note: string | null;
  /** It covers only the slots that have ended. */
  partial: boolean;
}

/** The reward beside its benchmark. A live page has only what the audit has solved so far. */
export function scoreOf({ summary, regret }: Account): Score | null {
  const { against, basis, minimized } = summary.regret;
  if (minimized) return null;
  const optimum = summary.benchmarks[against] ?? null;
  if (optimum !== null) return { against, optimum, reward: summary.reward, basis, note: null, partial: false };
  // The benchmarks that are solved slot by slot know nothing of context or of shading, and would flatter.
  const ownOnly = against === 'contextual' || against === 'rule';
  const row = regret.findLast(({ benchmark }) => benchmark === against) ?? (ownOnly ? undefined : regret.at(-1));
  return row ? { ...row, against: row.benchmark, partial: true } : null;
}

export function shareOf({ reward, optimum, basis }: Score): string {
  return `${basis === 'estimate' ? 'about ' : ''}${percent(reward / optimum)}`;
}

function isSampled({ summary }: Account): boolean {
  return (summary.rewardCoverage ?? 1) < 1;
}

function headline(account: Account): string {
  const { summary } = account;
  const earned = `Earned a reward of ${figure(summary.reward)}${isOver(summary.status) ? '' : ' so far'}${(summary.period ?? 1) > 1 ? ` in ${counted(summary.period!, 'period')}` : ''}`;
  const score = scoreOf(account);
  if (!score || score.optimum <= 0)
    return `${earned}, from ${counted(allRequestsOf(account.totals).requests, 'request')}.`;
  const share = `${shareOf(score)} of ${BENCHMARKS[score.against]}${isSampled(account) ? ', for the grants with a reported reward' : ''}`;
  return score.partial
    ? `${earned}. The ${summary.period ? "latest period's " : ''}finished slots made ${share}.`
    : `${earned}, which is ${share}.`;
}

function planCost(account: Account): string {
  const { hindsight = null, plan = null } = account.summary.benchmarks;
  if (progressOf(account, account.totals.position) < THE_END) {
    return isOver(account.summary.status)
      ? 'Not known, since the campaign was closed before the end of its plan.'
      : `Not known until the ${account.summary.period ? 'period' : 'horizon'} ends.`;
  }
  if (hindsight !== null && plan === null && isAimed(account.settings))
    return 'Not known: no policy was found that meets the targets and keeps to the plan.';
  if (hindsight === null || plan === null) {
    return `Not known: ${account.summary.regret.reason ?? 'it takes every option of every round to work out'}.`;
  }
  const { minimized } = account.summary.regret;
  if (minimized)
    return `With foresight, the targets could be met for ${figure(hindsight)} ${minimized} at any time, and for ${figure(plan)} within the plan.`;
  if (hindsight - plan <= 1e-9 * hindsight)
    return `Nothing: no other timing of the same budget${account.summary.period ? ' within each period' : ''} could have earned more.`;
  const cost = `${figure(hindsight - plan)} of reward, or ${percent(1 - plan / hindsight)}`;
  return `${cost}. With foresight, the budget could earn ${figure(hindsight)} if spent at any time, and ${figure(plan)} if spent as planned.`;
}

function shortfall(account: Account): string {
  const { regret, benchmarks, capsLeftOut = [] } = account.summary;
  const score = scoreOf(account);
  if (regret.minimized)
    return `It spent ${figure(Math.abs(regret.value!))} ${regret.minimized} ${regret.value! < 0 ? 'less' : 'more'} than ${BENCHMARKS[regret.against]} needs to meet the targets.`;
  if (!score) return `Not known: ${regret.reason}.`;
  const { against, optimum, reward, partial } = score;
  const gap = optimum - reward;
  const size = `${figure(Math.abs(gap))}${optimum > 0 && gap > 0 ? ` of reward, or ${percent(gap / optimum)}` : ''}`;
  const best = `${BENCHMARKS[against]}${partial ? ', over the finished slots' : ''}`;
  const verdict =
    Math.abs(gap) <= 1e-9 * optimum
      ? `Nothing: it matched ${best}.`
      : gap > 0
        ? `${size}. That is how far it fell short of ${best}.`
        : `Nothing: it earned ${size} more than ${best}.`;
  const range = regret.interval
    ? ` With 95% confidence the regret is from ${figure(regret.interval[0])} to ${figure(regret.interval[1])}.`
    : '';
  const foresight =
    against !== 'plan' && benchmarks.plan
      ? ` Seeing each request's options beforehand would have allowed ${figure(benchmarks.plan)}.`
      : '';
  const rough = score.basis === 'estimate' && !range ? ' That is a rough estimate.' : '';
  const uncapped =
    capsLeftOut.length > 0
      ? ` The benchmark may pass these caps, so the regret may be too high: ${capsLeftOut.join(', ')}.`
      : '';
  return verdict + range + rough + uncapped + (score.note ? ` Note that ${score.note}.` : '') + foresight;
}

function wins({ summary: { auction, resources, period = 1 }, totals }: Account): string | null {
  if (!auction || auction.winRate === null) return null;
  const price =
    auction.meanPrice === null
      ? ''
      : `, and paid ${figure(auction.meanPrice)} ${Object.keys(resources)[0]} a win on average`;
  return `${period > 1 ? 'Over all periods it' : 'It'} won ${grouped(auction.wins)} of ${counted(allRequestsOf(totals).granted, 'bid')}, or ${percent(auction.winRate)}${price}.`;
}

export function basisNote(account: Account): string {
  const { basis } = scoreOf(account) ?? account.summary.regret;
  return `Basis: ${basis}, ${BASES[basis]}.`;
}

function benchmarks(account: Account): Markup | null {
  const { benchmarks: optima, reward, regret, theory } = account.summary;
  const { minimized, against } = regret;
  const [own, sign] = minimized ? [optima[against]! + regret.value!, -1] : [reward, 1];
  const known = Object.entries(optima).flatMap(([name, value]) =>
    value === null ? [] : { name, meaning: capitalised(BENCHMARKS[name as BenchmarkName]), value },
  );
  if (known.length === 0) return null;
  const rows = [{ name: '', meaning: 'This campaign', value: own }, ...known].sort((a, b) => b.value - a.value);
  const isEarly = progressOf(account, account.totals.position) < THE_END && optima.hindsight !== null;
  return html`${table(rows, [
    ['Policy', ({ name, meaning }) => (name ? html`${meaning} <code>${name}</code>` : html`<b>${meaning}</b>`)],
    [minimized ? `Spend of ${minimized}` : 'Reward', ({ value }) => figure(value), 'number'],
    ['Regret', ({ name, value }) => name && figure(sign * (value - own)), 'number'],
    ['', ({ name, value }) => bar(value / (rows[0]!.value || 1), name ? 'faint' : 'c0')],
  ])}${caption(
    isEarly && 'With no plan, the whole budget may go on the requests so far.',
    account.periods.some(({ carried }) => carried.some((units) => units > 0)) &&
      'Each period of a benchmark passes on what the campaign did. Another split between periods might earn more.',
    basisNote(account),
    theory.bound === null
      ? `There is no regret bound: ${theory.note}.`
      : `Regret against ${theory.against} is bounded by ${figure(theory.bound)}: ${theory.note}.`,
  )}`;
}

export function rewardView(account: Account): Markup | null {
  const { rewardCoverage, leased } = account.summary;
  if (allRequestsOf(account.totals).requests === 0) return null;
  return section(
    'Reward',
    html`<p class="headline">${headline(account)}</p>`,
    facts({
      'What the plan cost': !leased && planCost(account),
      Regret: shortfall(account),
      Wins: wins(account),
      'Rewards reported':
        isSampled(account) &&
        `A reward came for ${percent(rewardCoverage!)} of the grants. The reward here is the sum of those, and each benchmark is cut down to the same share.`,
    }),
    benchmarks(account),
  );
}
