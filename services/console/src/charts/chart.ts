/**
 * A chart as SVG with no script. Labels are placed by percentages and only the curves are stretched,
 * so that text keeps its size at any width.
 */
import { html, type Markup, svg } from '../markup.ts';
import type { Axis } from './axes.ts';

export type XY = readonly [x: number, y: number];

export interface Series {
  name: string;
  /** A class of the style sheet. */
  colour: string;
  /** A band is stacked on the bands before it, and each of its points holds since the point before. */
  kind: 'line' | 'area' | 'dashed' | 'band';
  points: readonly XY[];
}

export interface Chart {
  title: string;
  caption?: string;
  x: Axis;
  y: Axis;
  series: readonly Series[];
  /** Where the stopping time lies on the horizontal axis. */
  stop: number | null;
}

const SIZE = 1000;
const TOOLTIPS = 24;

function shareOf({ from, to }: Axis, value: number): number {
  return Math.min(1, Math.max(0, (value - from) / (to - from)));
}

const across = (axis: Axis, value: number): string => `${(100 * shareOf(axis, value)).toFixed(2)}%`;
const down = (axis: Axis, value: number): string => `${(100 - 100 * shareOf(axis, value)).toFixed(2)}%`;

function pathOf({ x, y }: Chart, points: readonly XY[]): string {
  const pairs = points.map(
    ([at, value]) => `${Math.round(SIZE * shareOf(x, at))} ${Math.round(SIZE * (1 - shareOf(y, value)))}`,
  );
  return `M${pairs.filter((pair, k) => pair !== pairs[k - 1]).join(' ')}`;
}

/** Each band is filled down to the axis, so the lower ones are drawn last and no seams show. */
function bands(chart: Chart): Markup[] {
  const tops: number[] = [];
  const stacked = chart.series.filter(({ kind, points }) => kind === 'band' && points.length > 0);
  const paths = stacked.map(({ colour, points }) => {
    const steps = points.slice(1).flatMap(([at, value], k): XY[] => {
      const top = (tops[k] = (tops[k] ?? 0) + value);
      return [
        [points[k]![0], top],
        [at, top],
      ];
    });
    return svg`<path
      class="band ${colour}"
      d="${pathOf(chart, [[points[0]![0], 0], ...steps, [points.at(-1)![0], 0]])}Z"
    />`;
  });
  return paths.reverse();
}

function lines(chart: Chart): Markup[] {
  const drawn = chart.series.filter(({ kind, points }) => kind !== 'band' && points.length > 0);
  return drawn.map(({ kind, colour, points }) => {
    const path = pathOf(chart, points);
    const shade = kind === 'area' && svg`<path class="shade ${colour}" d="${path}V${SIZE}H0Z" />`;
    return svg`${shade}<path class="${kind} ${colour}" d="${path}" />`;
  });
}

function valueAt({ kind, points }: Series, at: number): number | null {
  const k = points.findIndex(([x]) => x >= at);
  const [before, after] = [points[k - 1], points[k]];
  if (!before || !after) return null;
  return kind === 'band' ? after[1] : before[1] + ((after[1] - before[1]) * (at - before[0])) / (after[0] - before[0]);
}

function tooltips({ x, y, series }: Chart): Markup[] {
  return Array.from({ length: TOOLTIPS }, (_, k) => {
    const at = x.from + ((k + 0.5) * (x.to - x.from)) / TOOLTIPS;
    const values = series.flatMap((each) => {
      const value = valueAt(each, at);
      return value === null ? [] : `\n${each.name.slice(0, 40)}: ${y.describe(value)}`;
    });
    const left = ((100 * k) / TOOLTIPS).toFixed(2);
    return svg`<rect class="tip" x="${left}%" width="4.17%" height="100%">
      <title>${x.describe(at)}${values}</title>
    </rect>`;
  });
}

function stopMark({ x, stop }: Chart): Markup | null {
  if (stop === null) return null;
  const at = across(x, stop);
  return svg`<g class="stop">
    <line x1="${at}" x2="${at}" y1="-4" y2="100%" />
    <text x="${at}" y="-8" text-anchor="${shareOf(x, stop) > 0.5 ? 'end' : 'start'}">stopping time</text>
  </g>`;
}

function axes({ x, y }: Chart): Markup {
  const rows = y.ticks.map(({ at, label }) => {
    const level = down(y, at);
    return svg`<line class="${at === 0 ? 'zero' : 'grid'}" x2="100%" y1="${level}" y2="${level}" />
      <text x="-8" y="${level}" dy="4" text-anchor="end">${label}</text>`;
  });
  const columns = x.ticks.map(
    ({ at, label }) => svg`<text x="${across(x, at)}" y="100%" dy="18" text-anchor="middle">${label}</text>`,
  );
  return svg`${rows}${columns}<text x="50%" y="100%" dy="36" text-anchor="middle">${x.title}</text>`;
}

export function drawChart(chart: Chart): Markup {
  const { title, caption, x, y, series } = chart;
  if (series.length === 0)
    return html`<figure>
      <h3>${title}</h3>
      <p class="caption">${caption}</p>
    </figure>`;
  return html`<figure>
    <figcaption>
      <h3>${title}</h3>
      <p class="unit">${y.title}</p>
    </figcaption>
    <div class="plot">
      <svg role="img" aria-label="${title}: ${y.title}, by ${x.title}">
        ${axes(chart)}
        <svg viewBox="0 0 ${SIZE} ${SIZE}" preserveAspectRatio="none">${bands(chart)}${lines(chart)}</svg>
        ${stopMark(chart)}${tooltips(chart)}
      </svg>
    </div>
    <ul class="legend">
      ${series.map(({ name, kind, colour }) => html`<li><i class="${kind} ${colour}"></i>${name}</li>`)}
    </ul>
    ${caption && html`<p class="caption">${caption}</p>`}
  </figure>`;
}
