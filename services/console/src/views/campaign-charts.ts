/** The charts of a campaign. Those of its latest period share one horizontal axis. */
import type { Point } from '@paceline/audit/reading';
import { plannedBy, unitsPerWhole } from '@paceline/campaign';
import { type Axis, countAxis, timeAxis, valueAxis } from '../charts/axes.ts';
import { type Chart, drawChart } from '../charts/chart.ts';
import type { Series, XY } from '../charts/plot.ts';
import { type Account, positionOfStop, requestsOf } from '../data/account.ts';
import { compact, counted, figure, percent } from '../figures.ts';
import { html, type Markup } from '../markup.ts';
import { BENCHMARKS, REASON_WORDS } from '../vocabulary.ts';
import { basisNote } from './reward.ts';

const COLOURS = 8;
const MOST_POINTS = 300;
const COLUMNS = 48;

/** What every chart of a campaign has in common. */
interface Frame {
  x: Axis;
  stop: number | null;
}

const percentLabel = (share: number): string => `${compact(100 * share)}%`;

function thinned<Item>(items: readonly Item[]): Item[] {
  const stride = Math.ceil(items.length / MOST_POINTS);
  return items.filter((_, k) => k % stride === 0 || k === items.length - 1);
}

function curve({ series }: Account, value: (point: Point) => number): XY[] {
  return series.map((point) => [point.position, value(point)]);
}

function frameOf(account: Account): Frame {
  const { plan, settings, stops } = account;
  const stop = stops[0] ? positionOfStop(account, stops[0]) : null;
  const [from, to] = [plan.edges[0]!, plan.edges.at(-1)!];
  const { timeZone } = settings.horizon;
  return {
    x: timeZone === null ? countAxis('Round', from, to) : timeAxis(from, to, timeZone),
    stop,
  };
}

function spendCharts(account: Account, frame: Frame): Chart[] {
  const { plan, settings } = account;
  return settings.resources.map(({ name, decimals, budget, pace }, i) => {
    const scale = unitsPerWhole(decimals);
    // A revision restarts the plan from what was spent, so each edge has a value on either side.
    const planned = thinned(plan.edges.slice(1).map((edge, slot) => ({ edge, slot }))).flatMap(
      ({ edge, slot }): XY[] => [
        [plan.edges[slot]!, plannedBy(plan, i, plan.edges[slot]!) / scale],
        [edge, (plan.before[i]![slot]! + plan.amounts[i]![slot]!) / scale],
      ],
    );
    const spent = curve(account, (point) => point.spent[i]!);
    const series: Series[] = [
      { name: 'Spent', colour: 'c0', kind: 'area', points: spent },
      {
        name: pace ? 'Plan' : 'Ceiling',
        colour: 'ink',
        kind: 'dashed',
        points: pace
          ? planned
          : [
              [frame.x.from, budget / scale],
              [frame.x.to, budget / scale],
            ],
      },
    ];
    const y = valueAxis(
      `${name}, cumulative`,
      [budget / scale, ...[...spent, ...planned].map(([, value]) => value)],
      figure,
    );
    return { ...frame, title: `Spend against ${pace ? 'plan' : 'its ceiling'}: ${name}`, y, series };
  });
}

function gapChart(account: Account, frame: Frame): Chart | null {
  const { resources } = account.settings;
  const paced = [...resources.keys()].filter((i) => resources[i]!.pace);
  if (paced.length === 0) return null;
  const furthest = paced.toSorted((a, b) => account.totals.drift[b]! - account.totals.drift[a]!).slice(0, COLOURS);
  const series = furthest
    .sort((a, b) => a - b)
    .map((i, k): Series => {
      const gap = ({ spent, planned, budgets }: Point): number =>
        budgets[i] ? (spent[i]! - planned[i]!) / budgets[i] : 0;
      return { name: resources[i]!.name, colour: `c${k}`, kind: 'line', points: curve(account, gap) };
    });
  const drift = Math.max(...account.totals.drift);
  const gaps = series.flatMap(({ points }) => points.map(([, gap]) => gap));
  const others = paced.length > COLOURS ? ` These are the ${COLOURS} resources that strayed furthest.` : '';
  return {
    ...frame,
    title: 'Ahead of plan, or behind',
    y: valueAxis(
      'spend less plan, as a share of the budget at the time',
      [-0.01, 0.01, ...gaps],
      percent,
      percentLabel,
    ),
    series,
    caption: `The furthest was ${percent(drift)}. That counts every request, and a curve only samples them.${others}`,
  };
}

/** Each period is a step, centred on its number. */
function periodCharts({ periods: all, settings }: Account): Chart[] {
  const periods = all.slice(-MOST_POINTS);
  if (periods.length < 2) return [];
  const [first, last] = [periods[0]!.number, periods.at(-1)!.number];
  return settings.resources.map(({ name, decimals }, i) => {
    const steps = (list: 'spent' | 'budget'): XY[] =>
      periods.flatMap((period) =>
        [-0.5, 0.5].map((side): XY => [period.number + side, period[list][i]! / unitsPerWhole(decimals)]),
      );
    const series: Series[] = [
      { name: 'Spent', colour: 'c0', kind: 'area', points: steps('spent') },
      { name: 'Budget, without what was carried in', colour: 'ink', kind: 'dashed', points: steps('budget') },
    ];
    const amounts = series.flatMap(({ points }) => points.map(([, amount]) => amount));
    const x = { ...countAxis('Period', first, last), from: first - 0.5, to: last + 0.5 };
    return { title: `Spend by period: ${name}`, x, y: valueAxis(name, amounts, figure), series, stop: null };
  });
}

function regretChart(account: Account, frame: Frame): Chart | null {
  const { regret, summary, plan, totals } = account;
  const { against } = summary.regret;
  // A learner that sees the options first beats `dynamic` by so much that it would flatten the other curve.
  const names = against === 'fixed' ? (['fixed', 'dynamic'] as const) : [against];
  const series = names.flatMap((name, k): Series[] => {
    const rows = regret.filter(({ benchmark, slot }) => benchmark === name && plan.edges[slot]! <= totals.position);
    const points = thinned(rows).map(({ slot, optimum, reward }): XY => [
      Math.min(totals.position, plan.edges[slot + 1] ?? Infinity),
      optimum - reward,
    ]);
    if (points.length === 0) return [];
    return [
      { name: `Against ${BENCHMARKS[name]}`, colour: `c${k}`, kind: 'line', points: [[frame.x.from, 0], ...points] },
    ];
  });
  if (series.length === 0) return null;
  const y = valueAxis(
    `${summary.regret.minimized ? `extra ${summary.regret.minimized} spent` : 'reward given up'}, cumulative`,
    series.flatMap(({ points }) => points.map(([, value]) => value)),
    figure,
  );
  return {
    ...frame,
    title: 'Regret',
    y,
    series,
    caption: `At the end of each slot. Spending ahead of the plan lowers it for a time. ${basisNote(account)}`,
  };
}

function priceCharts(account: Account, frame: Frame): Chart[] {
  const decided = account.series.filter(({ rounds }, at) => rounds > 0 || (account.totals.leased && at > 0));
  return account.settings.resources.flatMap(({ name, pace }, i) => {
    if (!pace) return [];
    const points = decided
      .map(({ position, prices }): XY => [position, prices[i]!])
      .filter(([, price]) => Number.isFinite(price));
    const sorted = points.map(([, price]) => price).sort((a, b) => a - b);
    const [usual = 0, peak = 0] = [sorted[Math.floor(0.9 * sorted.length)], sorted.at(-1)];
    // The first rounds and the last can spike so high that the rest would lie flat.
    const isCut = usual > 0 && peak > 3 * usual;
    const y = valueAxis(`reward that one ${name} has to earn`, [sorted[0] ?? 0, isCut ? 2 * usual : peak], figure);
    const series: Series[] = [{ name: `Price of ${name}`, colour: 'c3', kind: 'line', points }];
    return {
      ...frame,
      title: `Price: ${name}`,
      y,
      series,
      ...(isCut && { caption: `Peaks of up to ${figure(peak)} are cut off.` }),
    };
  });
}

/** Points that cut the horizon into columns, each wide enough to have a steady share. */
function columnEdges({ series }: Account, { from, to }: Axis): Point[] {
  const column = ({ position }: Point): number =>
    Math.floor((COLUMNS * (Math.min(to, Math.max(from, position)) - from)) / (to - from));
  const inner = series
    .slice(1, -1)
    .filter((point, k) => column(point) > column(series[k]!) && point.position < Math.min(to, series.at(-1)!.position));
  return [series[0]!, ...inner, series.at(-1)!];
}

function shareChart(
  account: Account,
  frame: Frame,
  title: string,
  parts: { name: string; colour: string; count: (point: Point) => number }[],
): Chart {
  const edges = columnEdges(account, frame.x);
  const [first, now] = [edges[0]!, edges.at(-1)!];
  const present = parts.filter(({ count }) => count(now) > count(first));
  const series = present.map(({ name, colour, count }): Series => {
    const points = edges.map((point, k): XY => {
      const before = edges[k - 1] ?? point;
      return [point.position, (count(point) - count(before)) / Math.max(1, point.rounds - before.rounds)];
    });
    return {
      name: `${name} (${percent((count(now) - count(first)) / (now.rounds - first.rounds))})`,
      colour,
      kind: 'band',
      points,
    };
  });
  const tops = edges.map((_, k) => series.reduce((sum, { points }) => sum + points[k]![1], 0));
  return { ...frame, title, y: valueAxis('share of requests', tops, percent, percentLabel), series };
}

function actionChart(account: Account, frame: Frame): Chart | null {
  const { actions } = account.series.at(-1)!;
  const commonest = [...actions.keys()].sort((a, b) => actions[b]![1] - actions[a]![1]).slice(0, COLOURS);
  const named = commonest.map((index, k) => ({
    name: actions[index]![0],
    colour: `c${k}`,
    count: (point: Point) => point.actions[index]![1],
  }));
  const others = (point: Point): number => named.reduce((left, { count }) => left - count(point), point.granted);
  const chart = shareChart(account, frame, 'Mix of actions', [
    ...named,
    { name: 'All others', colour: 'muted', count: others },
  ]);
  const { rounds, granted } = requestsOf(account);
  if (granted === rounds) return chart;
  return granted > 0 ? { ...chart, caption: 'The rest were void.' } : null;
}

function voidChart(account: Account, frame: Frame): Chart | null {
  const parts = Object.entries(REASON_WORDS).map(([reason, { label, colour }]) => ({
    name: label,
    colour,
    count: ({ reasons }: Point) => reasons[reason]!,
  }));
  const chart = shareChart(account, frame, 'Reasons for voids', parts);
  const substituted = ({ granted, reasons }: Point): number => granted - reasons.chosen!;
  const substitutes = substituted(account.series.at(-1)!) - substituted(account.series[0]!);
  if (substitutes > 0)
    return { ...chart, caption: `Includes ${counted(substitutes, 'request')} granted something less than was wanted.` };
  return chart.series.length > 0 ? chart : null;
}

export function chartsView(account: Account): Markup {
  const frame = frameOf(account);
  const grid = (some: (Chart | null)[], many = false): Markup =>
    html`<div class="charts ${many && 'many'}">${some.map((chart) => chart && drawChart(chart))}</div>`;
  const [spend, isMany] = [
    [...spendCharts(account, frame), ...periodCharts(account)],
    account.settings.resources.length > 2,
  ];
  const { leased } = account.totals;
  if (requestsOf(account).rounds === 0 && !leased) return grid(spend, isMany);
  const [gap, regret, prices] = [gapChart(account, frame), regretChart(account, frame), priceCharts(account, frame)];
  const mixes = leased ? [] : [actionChart(account, frame), voidChart(account, frame)];
  if (!isMany) return grid([...spend, gap, ...mixes, ...prices, regret]);
  return html`${grid(spend, true)}${grid([gap, ...mixes, regret])}${grid(prices, true)}`;
}
