/** The page of `paceline evaluate`: what was earned beside what Paceline would have, and reward against budget. */
import { type Axis, valueAxis } from './charts/axes.ts';
import { drawChart } from './charts/chart.ts';
import type { Series, XY } from './charts/plot.ts';
import { figure, percent } from './figures.ts';
import { html, type Markup } from './markup.ts';
import { renderPage } from './views/page.ts';
import { bar, type Column, section, table } from './views/parts.ts';

interface Line {
  label: string;
  /** Null for the earlier policy. */
  budgetFactor: number | null;
  value: number | null;
  reward: string;
  interval: string;
  spent: string;
  targets: string[];
}

export interface EvaluationView {
  campaign: string;
  terms: string;
  headline: string;
  targets: string[];
  lines: Line[];
  estimates: { budgetFactor: number; reward: number | null; low: number | null; high: number | null }[];
  cautions: string[];
}

function sideBySide({ headline, targets, lines }: EvaluationView): Markup {
  const most = Math.max(...lines.map(({ value }) => value ?? 0)) || 1;
  return html`<section>
    <p class="headline">${headline}</p>
    ${table(lines, [
      ['Policy', ({ label, budgetFactor }) => (budgetFactor === 1 ? html`<b>${label}</b>` : label)],
      ['Reward', ({ reward }) => reward, 'number'],
      ['95% interval', ({ interval }) => interval, 'number'],
      ...targets.map((heading, at): Column<Line> => [heading, (line) => line.targets[at], 'number']),
      ['Spent', ({ spent }) => spent, 'number'],
      ['', ({ value, budgetFactor }) => bar((value ?? 0) / most, budgetFactor === null ? 'c1' : 'c0')],
    ])}
  </section>`;
}

/** Rewards often differ by a few percent, which would not show on an axis from zero. */
function rewardAxis(values: number[]): Axis {
  const axis = valueAxis('Reward', values, figure);
  return { ...axis, from: Math.max(0, Math.min(axis.to, ...values) - axis.to / 100) };
}

function rewardByBudget({ estimates, lines: [actual] }: EvaluationView): Markup {
  const title = 'Reward against budget';
  const known = estimates.filter(({ reward }) => reward !== null).sort((a, b) => a.budgetFactor - b.budgetFactor);
  const factors = estimates.map(({ budgetFactor }) => budgetFactor * (estimates.length === 1 ? 1.2 : 1));
  const x = valueAxis("Share of the campaign's budget", factors, percent, (share) => `${figure(100 * share)}%`);
  const y = rewardAxis([actual!.value ?? [], ...known.map(({ low, high }) => [low!, high!])].flat());
  // One budget alone is drawn as a short level line.
  const reach = known.length === 1 ? [-x.to / 40, x.to / 40] : [0];
  const curve = (key: 'reward' | 'low' | 'high'): XY[] =>
    known.flatMap((each) => reach.map((by): XY => [each.budgetFactor + by, each[key]!]));
  const series: Series[] = [{ name: 'Paceline', colour: 'c0', kind: 'line', points: curve('reward') }];
  if (known.some(({ low, high }) => low !== high)) {
    series.push(
      { name: '95% high', colour: 'c6', kind: 'dashed', points: curve('high') },
      { name: '95% low', colour: 'c2', kind: 'dashed', points: curve('low') },
    );
  }
  if (actual!.value !== null) {
    const points = [x.from, x.to].map((at): XY => [at, actual!.value!]);
    series.push({ name: `The earlier policy, for ${actual!.spent}`, colour: 'c1', kind: 'line', points });
  }
  if (known.length === 0)
    return drawChart({ title, caption: 'The log gives no estimate at these budgets.', x, y, series: [], stop: null });
  const caption = `The line joins the budgets in the table${known.length < estimates.length ? ' that have an estimate' : ''}. For others, give --budgets.`;
  return drawChart({ title, caption, x, y, series, stop: null });
}

export function evaluationPage(view: EvaluationView): string {
  const { campaign, terms, cautions } = view;
  const body = html`<article>
    <header>
      <h1>${campaign}</h1>
      <p class="terms">${terms}</p>
    </header>
    ${sideBySide(view)}
    ${section(
      'Cautions',
      cautions.map((caution) => html`<p>${caution}</p>`),
    )}
    ${rewardByBudget(view)}
  </article>`;
  return renderPage({ title: campaign, navigation: html`<span class="brand">Paceline evaluation</span>`, body });
}
