/** Draws a claim as SVG on log axes: each curve with two standard errors either way, and the paper's slope dashed. */
import { dot, frame, line, type Markish, plot, ruleX, text } from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import type { Claim, Curve } from './claims.ts';
import { type Point, slopeOf } from './fit.ts';

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73'];
const GREY = '#777';
const AT_MEAN = { x: 'x', y: 'mean' };

function legend(row: number, fill: string, label: string): Markish {
  return text([label], { frameAnchor: 'top-right', textAnchor: 'start', dx: 14, dy: 22 * row, fill });
}

/** A line of the paper's slope, which starts a little above the first point of the last curve. */
function guideFor({ power }: Claim, curves: readonly Curve[]): Point[] {
  const { points } = curves.at(-1)!;
  const first = points[0]!;
  return points.map(({ x }) => ({ x, mean: 1.6 * first.mean * (x / first.x) ** power, error: 0 }));
}

export function chartOf(claim: Claim, curves: readonly Curve[]): string {
  const guide = guideFor(claim, curves);
  const means = [...curves.flatMap(({ points }) => points), ...guide].map(({ mean }) => mean);
  const least = Math.min(...means);
  if (least <= 0) throw new Error(`${claim.title}: a regret is not positive, so log axes cannot show it`);
  const bar = {
    x: 'x',
    y1: ({ mean, error }: Point) => Math.max(least / 2, mean - 2 * error),
    y2: ({ mean, error }: Point) => mean + 2 * error,
  };
  const axis = {
    type: 'log',
    grid: true,
    ticks: 5,
    tickFormat: ',',
    inset: 12,
    labelAnchor: 'center',
    labelArrow: false,
  } as const;
  const svg = plot({
    document: parseHTML('<html></html>').document,
    width: 720,
    height: 380,
    marginTop: 44,
    marginRight: 190,
    marginBottom: 48,
    marginLeft: 80,
    style: { background: '#fff', color: '#222', fontSize: '12px' },
    ariaLabel: claim.title,
    x: { ...axis, label: claim.axis, labelOffset: 38 },
    y: { ...axis, label: 'regret', labelOffset: 70 },
    marks: [
      text([claim.title], { frameAnchor: 'top-left', dy: -30, fontSize: 15, fontWeight: 'bold' }),
      frame({ stroke: GREY }),
      line(guide, { ...AT_MEAN, stroke: GREY, strokeDasharray: '5 4' }),
      legend(curves.length, GREY, `the bound's slope, ${claim.power}`),
      curves.map(({ name, points }, k) => [
        line(points, { ...AT_MEAN, stroke: COLOURS[k], strokeWidth: 2 }),
        ruleX(points, { ...bar, stroke: COLOURS[k] }),
        dot(points, { ...AT_MEAN, fill: COLOURS[k] }),
        legend(k, COLOURS[k]!, `${name}, slope ${slopeOf(points).toFixed(2)}`),
      ]),
    ],
  });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  return `${svg.outerHTML}\n`;
}
