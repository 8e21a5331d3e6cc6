/** The SVG of a chart, drawn by Observable Plot. The style sheet sizes its text and its strokes. */
import { areaY, axisX, axisY, gridY, line, type Markish, plot, rect, ruleX, ruleY, text } from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Markup, visible } from '../markup.ts';
import { type Axis, TICKS } from './axes.ts';

export type XY = readonly [x: number, y: number];

export interface Series {
  name: string;
  /** A colour of the style sheet. */
  colour: string;
  /** A band is stacked on the bands before it, and each of its points holds since the point before. */
  kind: 'line' | 'area' | 'dashed' | 'band';
  points: readonly XY[];
}

export interface Curves {
  x: Axis;
  y: Axis;
  series: readonly Series[];
  /** Where a budget first ran low, on the horizontal axis. */
  stop: number | null;
}

/** About twice the pixels that it is shown in, so that points can be rounded to whole units. */
const FRAME = { width: 1000, height: 500, marginTop: 60, marginRight: 50, marginBottom: 68, marginLeft: 130 };
const TOOLTIPS = 24;

const { document } = parseHTML('<html></html>');

function bands(series: readonly Series[]): Markish {
  const steps = series.flatMap(({ name, colour, points }) => points.map(([x, y]) => ({ x, y, name, colour })));
  const fill = ({ colour }: Series): string => `var(--${colour})`;
  return areaY(steps, { x: 'x', y: 'y', z: 'name', fill, curve: 'step-before', shapeRendering: 'crispEdges' });
}

function curve({ kind, colour, points }: Series): Markish {
  const paint = `var(--${colour})`;
  return [
    kind === 'area' ? areaY(points, { x: '0', y2: '1', fill: paint, fillOpacity: 0.12 }) : null,
    line(points, { stroke: paint, className: kind }),
  ];
}

function stopMark(stop: number, { from, to }: Axis): Markish {
  const textAnchor = stop > (from + to) / 2 ? 'end' : 'start';
  return [
    ruleX([stop], { className: 'stop' }),
    text(['first ran low'], {
      x: stop,
      frameAnchor: 'top',
      lineAnchor: 'bottom',
      dy: -16,
      textAnchor,
      fill: 'var(--alarm)',
    }),
  ];
}

function valueAt({ kind, points }: Series, at: number): number | null {
  const k = points.findIndex(([x]) => x >= at);
  const [before, after] = [points[k - 1], points[k]];
  if (!before || !after) return null;
  return kind === 'band' ? after[1] : before[1] + ((after[1] - before[1]) * (at - before[0])) / (after[0] - before[0]);
}

/** Columns with titles, since Plot's own tips need a script. */
function tooltips({ x, y, series }: Curves): Markish {
  const half = (x.to - x.from) / TOOLTIPS / 2;
  const columns = Array.from({ length: TOOLTIPS }, (_, k) => {
    const at = x.from + (2 * k + 1) * half;
    const values = series.flatMap((each) => {
      const value = valueAt(each, at);
      return value === null ? [] : `${visible(each.name.slice(0, 40))}: ${y.describe(value)}`;
    });
    return { x1: at - half, x2: at + half, title: [x.describe(at), ...values].join('\n') };
  });
  return rect(columns, { x1: 'x1', x2: 'x2', title: 'title', className: 'tips' });
}

export function plotOf(curves: Curves): Markup {
  const { x, y, series, stop } = curves;
  const exact = { type: 'linear', round: true, clamp: true, label: null } as const;
  const svg = plot({
    document,
    ...FRAME,
    x: { ...exact, domain: [x.from, x.to] },
    y: { ...exact, domain: [y.from, y.to], nice: TICKS },
    marks: [
      gridY({ ticks: y.ticks, className: 'grid' }),
      ruleY([y.from > 0 ? null : 0], { className: 'zero' }),
      axisY({ ticks: y.ticks, tickFormat: y.label, tickSize: 0, tickPadding: 16 }),
      axisX({ ticks: x.ticks, tickFormat: x.label, tickSize: 0, tickPadding: 28 }),
      bands(series.filter(({ kind }) => kind === 'band')),
      series.filter(({ kind }) => kind !== 'band').map(curve),
      stop === null ? null : stopMark(stop, x),
      tooltips(curves),
    ],
  });
  // The page's policy allows no style sheet but its own.
  svg.querySelector('style').remove();
  return new Markup(svg.outerHTML);
}
