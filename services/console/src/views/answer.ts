/** What happened, in words. */
import { targetLines } from '@paceline/audit/reading';
import { type Basis, type BenchmarkName, isAimed } from '@paceline/optima';
import { type Account, positionOfStop, progressOf, requestsOf, THE_END } from '../data/account.ts';
import { isOver } from '../data/course.ts';
import { brief, counted, figure, grouped, moment, percent } from '../figures.ts';
import { BASES, BENCHMARKS, capitalised, inWords, REASON_WORDS } from './vocabulary.ts';

/** Sentences name this many resources, and the table has them all. */
const RESOURCES_NAMED = 3;

export interface Score {
  against: BenchmarkName;
  optimum: number;
  reward: number;
  basis: Basis;
  note: string | null;
  /** It covers only the slots that have ended. */
  partial: boolean;
}

export interface Paragraph {
  topic: string;
  text: string;
  alarming?: boolean;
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

export function headline(account: Account): string {
  const { summary } = account;
  if (summary.rounds === 0) return isOver(summary.status) ? 'No request came.' : 'No request has come yet.';
  const earned = `Earned a reward of ${figure(summary.reward)}${isOver(summary.status) ? '' : ' so far'}${(summary.period ?? 1) > 1 ? ` in ${counted(summary.period!, 'period')}` : ''}`;
  const score = scoreOf(account);
  if (!score || score.optimum <= 0) return `${earned}, from ${counted(summary.rounds, 'request')}.`;
  const share = `${shareOf(score)} of ${BENCHMARKS[score.against]}${isSampled(account) ? ', for the grants with a reported reward' : ''}`;
  return score.partial
    ? `${earned}. The ${summary.period ? "latest period's " : ''}finished slots made ${share}.`
    : `${earned}, which is ${share}.`;
}

function spending(account: Account): Paragraph {
  const { summary, totals } = account;
  const { rounds, granted } = requestsOf(account);
  const balances = Object.entries(summary.resources);
  const shares = balances.flatMap(([, { spent, budget }]) =>
    Number(budget) > 0 ? Number(spent) / Number(budget) : [],
  );
  const [least, most] = [percent(Math.min(...shares)), percent(Math.max(...shares))];
  const spent =
    balances.length > RESOURCES_NAMED && shares.length > 0
      ? `${least === most ? least : `between ${least} and ${most}`} of each of its ${shares.length} budgets`
      : balances.map(([name, each]) => `${brief(each.spent)} of ${brief(each.budget)} ${name}`).join(' and ');
  const drift = Math.max(...balances.map(([, each]) => each.drift));
  const share = `${grouped(granted)} of ${counted(rounds, 'request')}`;
  const away = `${percent(drift)} of ${balances.length > 1 ? 'a' : 'the'} budget away from the plan`;
  const kept =
    rounds > 0
      ? ` It ${summary.auction ? 'bid on' : 'granted'} ${share}${balances.some(([, { pace }]) => pace !== false) ? `, and was at most ${away}` : ''}.`
      : drift > 0 && ` It has been up to ${away}.`;
  return {
    topic: 'Spend',
    text: `${totals.period ? `In period ${grouped(totals.period.number)} it` : 'It'} spent ${spent}.${kept || ''}`,
  };
}

/** The commonest reason for a void after a round. */
function reasonAfter({ series }: Account, round: number): string | undefined {
  const now = series.at(-1)!;
  const since =
    series.find(({ rounds }) => rounds >= round && rounds < now.rounds) ??
    series.findLast(({ rounds }) => rounds <= round);
  const count = (reason: string): number => now.reasons[reason]! - (since?.reasons[reason] ?? 0);
  return REASON_WORDS[Object.keys(REASON_WORDS).sort((a, b) => count(b) - count(a))[0]!]?.because;
}

function stopping(account: Account): string {
  const { summary, settings, totals, stops } = account;
  const { rounds, lastGrantedRound: last, status } = summary;
  const when = (round: number, time: number | null): string =>
    `round ${grouped(round)}${time === null ? '' : ` (${moment(time, settings.horizon.timeZone)})`}`;
  if (last === null) return `Nothing was granted, mostly because ${reasonAfter(account, 0)}.`;
  const [lastGrant, before] = [when(last, totals.lastGrantedTime), totals.period?.roundsBefore ?? 0];
  if (last <= before) return `Nothing has been granted in this period. The last grant was in ${lastGrant}.`;
  const [first] = stops;
  if (first) {
    const at = when(first.round, first.time === null ? null : Date.parse(first.time));
    const through = percent(progressOf(account, positionOfStop(account, first)));
    const ranLow = `The ${first.resource} budget ran low after ${at}, ${through} of the way through: less was left than one request may cost.`;
    if (settings.preset === 'paper') return `${ranLow} The paper preset grants nothing after that.`;
    return `${ranLow} ${last > first.round ? `What still fitted was granted, up to ${lastGrant}.` : 'Nothing was granted after that.'}`;
  }
  if (!isOver(status))
    return `No budget has run low. The campaign is ${inWords(status)}, and its latest grant was in ${lastGrant}.`;
  const progress = progressOf(account, totals.position);
  const end = progress < THE_END ? `the campaign was closed, ${percent(progress)} of the way through` : 'the end';
  if (last - before >= THE_END * (rounds - before))
    return `No budget ran low. Spending went on until ${end}, with the last grant in ${lastGrant}.`;
  return `No budget ran low. The last grant was in ${lastGrant}; after it, most requests were void because ${reasonAfter(account, last)}.`;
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
    if (account.summary.targets && account.summary.regret.reason) return `Not known: ${account.summary.regret.reason}.`;
    return account.summary.status === 'closed'
      ? 'Not known: it takes every option of every round to work out.'
      : 'Not known until the campaign closes.';
  }
  const { minimized } = account.summary.regret;
  if (minimized)
    return `With foresight, the targets could be met for ${figure(hindsight)} ${minimized} at any time, and for ${figure(plan)} within the plan.`;
  if (hindsight - plan <= 1e-9 * hindsight)
    return 'Nothing: no other timing of the same budget could have earned more.';
  const cost = `${figure(hindsight - plan)} of reward, or ${percent(1 - plan / hindsight)}`;
  return `${cost}. With foresight, the budget could earn ${figure(hindsight)} if spent at any time, and ${figure(plan)} if spent as planned.`;
}

function learningCost(account: Account): string {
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
        ? `${size}. That is the regret: how far it fell short of ${best}.`
        : `Nothing: it earned ${size} more than ${best}, which a pacer can do by ${against === 'plan' ? 'leaving' : 'luck or by leaving'} the plan${account.summary.targets ? ', or by missing a target' : ''}.`;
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

function wins({ summary: { auction, granted, resources, period = 1 } }: Account): Paragraph[] {
  if (!auction || auction.winRate === null) return [];
  const price =
    auction.meanPrice === null
      ? ''
      : `, and paid ${figure(auction.meanPrice)} ${Object.keys(resources)[0]} a win on average`;
  const text = `${period > 1 ? 'Over all periods it' : 'It'} won ${grouped(auction.wins)} of ${counted(granted, 'bid')}, or ${percent(auction.winRate)}${price}.`;
  return [{ topic: 'Wins', text }];
}

function targets({ summary: { targets = [], period = 1 } }: Account): Paragraph[] {
  const text = targetLines(targets, period)
    .map((line) => `${capitalised(line)}.`)
    .join(' ');
  return text ? [{ topic: 'Targets', text, alarming: targets.some(({ met }) => met === false) }] : [];
}

function coverage(account: Account): Paragraph[] {
  if (!isSampled(account)) return [];
  const text = `A reward came for ${percent(account.summary.rewardCoverage!)} of the grants. The reward here is the sum of those, and each benchmark is cut down to the same share.`;
  return [{ topic: 'Rewards reported', text }];
}

function alarms({ summary }: Account): Paragraph[] {
  const listed = (key: 'overrun' | 'held'): string =>
    Object.entries(summary.resources)
      .flatMap(([name, balance]) => (balance[key] === '0' ? [] : `${grouped(balance[key])} ${name}`))
      .join(' and ');
  const [overrun, held] = [listed('overrun'), listed('held')];
  const paragraphs = [
    overrun && {
      topic: 'Overrun',
      text: `Costs beyond what was held took spend past the budget by ${overrun}.`,
      alarming: true,
    },
    summary.warnings && {
      topic: summary.targets ? 'Warning' : 'Rewards missed',
      text: summary.warnings.join(' '),
      alarming: true,
    },
    held && { topic: 'On hold', text: `Grants whose cost has not come hold ${held}.` },
    summary.rejected > 0 && {
      topic: 'Rejected',
      text: `${counted(summary.rejected, 'command')} had no effect. The audit's rejections view says why.`,
      alarming: true,
    },
  ];
  return paragraphs.filter((paragraph) => typeof paragraph === 'object');
}

export function paragraphs(account: Account): Paragraph[] {
  if (account.summary.rounds === 0) return [spending(account), ...alarms(account)];
  return [
    spending(account),
    ...wins(account),
    ...targets(account),
    { topic: 'When spending stopped', text: stopping(account) },
    { topic: 'What the plan cost', text: planCost(account) },
    { topic: 'What learning cost', text: learningCost(account) },
    ...coverage(account),
    ...alarms(account),
  ];
}

export function basisNote(account: Account): string {
  const { basis } = scoreOf(account) ?? account.summary.regret;
  return `Basis: ${basis}, ${BASES[basis]}.`;
}
