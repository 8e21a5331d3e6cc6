/** A campaign's page: the answer, then the charts, then the figures behind them. */
import type { BenchmarkName } from '@paceline/optima';
import { type Chart, drawChart } from '../charts/chart.ts';
import { type Account, progressOf, THE_END } from '../data/account.ts';
import { finishOf } from '../data/course.ts';
import { counted, figure, grouped, moment, percent } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { basisNote, headline, paragraphs, scoreOf, shareOf } from './answer.ts';
import { actionChart, frameOf, gapChart, priceCharts, regretChart, spendCharts, voidChart } from './campaign-charts.ts';
import { alertsView, describeFinish, describeLastRequest } from './course.ts';
import { capsView, periodsView } from './limits.ts';
import { bar, table } from './table.ts';
import { BENCHMARKS, capitalised, inWords } from './vocabulary.ts';

function terms({
  settings: { feedback, preset, horizon, renewal, labels },
  plan: { edges },
  lastRequest,
}: Account): string {
  const { timeZone, rounds } = horizon;
  const span =
    timeZone === null
      ? counted(rounds, 'round')
      : `${moment(edges[0]!, timeZone)} to ${moment(edges.at(-1)!, timeZone)}, ${timeZone}`;
  const period = renewal ? `Period ${grouped(renewal.period)}, which the charts show: ` : '';
  const labelled = Object.entries(labels).map(([name, text]) => `${name}: ${text}`);
  return [
    period + span,
    counted(edges.length - 1, 'slot'),
    `${feedback} feedback`,
    `${preset} preset`,
    ...labelled,
    ...(lastRequest?.time ? [`last request ${describeLastRequest(lastRequest, timeZone)}`] : []),
  ].join(' · ');
}

function tiles(account: Account): Markup {
  const { summary } = account;
  const balances = Object.values(summary.resources).filter(({ pace }) => pace !== false);
  const scope = summary.period ? ' this period' : '';
  const funded = balances.filter(({ budget }) => Number(budget) > 0);
  const spent = funded.reduce((sum, each) => sum + Number(each.spent) / Number(each.budget), 0) / funded.length;
  const score = scoreOf(account);
  const figures = [
    [figure(summary.reward), 'reward earned'],
    score && score.optimum > 0 && [shareOf(score), `of ${BENCHMARKS[score.against]}`],
    funded.length > 0 && [
      percent(spent),
      funded.length > 1 ? `of a budget spent${scope}, on average` : `of the budget spent${scope}`,
    ],
    balances.length > 0 && [percent(Math.max(...balances.map(({ drift }) => drift))), 'off plan, at the furthest'],
  ];
  return html`<ul class="tiles">
    ${figures.map((tile) => tile && html`<li><b>${tile[0]}</b> ${tile[1]}</li>`)}
  </ul>`;
}

function charts(account: Account): Markup {
  const frame = frameOf(account);
  const grid = (some: (Chart | null)[], many = false): Markup =>
    html`<div class="charts ${many && 'many'}">${some.map((chart) => chart && drawChart(chart))}</div>`;
  const spend = spendCharts(account, frame);
  if (account.summary.rounds === 0) return grid(spend, spend.length > 2);
  const [gap, regret, prices] = [gapChart(account, frame), regretChart(account, frame), priceCharts(account, frame)];
  const mixes = [actionChart(account, frame), voidChart(account, frame)];
  const note = html`<p class="caption">
    ${frame.stop === null ? 'There is no stopping time yet, since no budget has run low.' : 'The stopping time is when a budget first has less left than one request may cost, or else the last round.'}
  </p>`;
  if (spend.length <= 2) return html`${grid([...spend, gap, regret, ...prices, ...mixes])}${note}`;
  return html`${grid(spend, true)}${grid([gap, regret])}${grid(prices, true)}${grid(mixes)}${note}`;
}

function benchmarks(account: Account): Markup | null {
  const { benchmarks: optima, reward, regret, theory, rounds } = account.summary;
  const { minimized, against } = regret;
  const [own, sign] = minimized ? [optima[against]! + regret.value!, -1] : [reward, 1];
  const known = Object.entries(optima).flatMap(([name, value]) =>
    value === null ? [] : { name, meaning: capitalised(BENCHMARKS[name as BenchmarkName]), value },
  );
  if (known.length === 0 || rounds === 0) return null;
  const rows = [{ name: '', meaning: 'This campaign', value: own }, ...known].sort((a, b) => b.value - a.value);
  const bound =
    theory.bound === null
      ? `There is no regret bound: ${theory.note}`
      : `Regret against ${theory.against} is bounded by ${figure(theory.bound)}: ${theory.note}`;
  const early = progressOf(account, account.totals.position) < THE_END && optima.hindsight !== null;
  return html`<section>
    <h2>Benchmarks</h2>
    ${table(rows, [
      {
        heading: 'Policy',
        cell: ({ name, meaning }) => (name ? html`${meaning} <code>${name}</code>` : html`<b>${meaning}</b>`),
      },
      { heading: minimized ? `Spend of ${minimized}` : 'Reward', numeric: true, cell: ({ value }) => figure(value) },
      { heading: 'Regret', numeric: true, cell: ({ name, value }) => name && figure(sign * (value - own)) },
      { heading: '', cell: ({ name, value }) => bar(value / (rows[0]!.value || 1), name ? 'faint' : 'c0') },
    ])}
    <p class="caption">
      ${early && 'With no plan, the whole budget may go on the requests so far.'} ${basisNote(account)} ${bound}.
    </p>
  </section>`;
}

function budgets(account: Account): Markup {
  const { summary, stops, settings } = account;
  const finish = (name: string): Content =>
    describeFinish(
      finishOf(
        account,
        settings.resources.findIndex((each) => each.name === name),
      ),
      settings.horizon.timeZone,
    );
  const rows = Object.entries(summary.resources).map(([name, balance]) => ({ name, ...balance }));
  const stopOf = (name: string): string => grouped(stops.find(({ resource }) => resource === name)?.round ?? '–');
  return html`<section>
    <h2>Budgets</h2>
    ${table(rows, [
      { heading: 'Resource', cell: ({ name }) => name },
      { heading: 'Budget', numeric: true, cell: ({ budget }) => grouped(budget) },
      { heading: 'Spent', numeric: true, cell: ({ spent }) => grouped(spent) },
      { heading: 'Held', numeric: true, cell: ({ held }) => grouped(held) },
      { heading: 'Overrun', numeric: true, cell: ({ overrun }) => grouped(overrun) },
      {
        heading: 'Furthest off plan',
        numeric: true,
        cell: ({ drift, pace }) => (pace === false ? 'a ceiling' : percent(drift)),
      },
      { heading: 'Ran low after round', numeric: true, cell: ({ name }) => stopOf(name) },
      ...(summary.status === 'running'
        ? [{ heading: 'Projected finish', cell: ({ name }: { name: string }) => finish(name) }]
        : []),
    ])}
  </section>`;
}

function history({ changes, settings }: Account): Markup | null {
  if (changes.every(({ type, actor, note }) => (type === 'open' || type === 'close') && !actor && !note)) return null;
  return html`<section>
    <h2>Latest changes</h2>
    ${table(changes, [
      { heading: 'Change', cell: ({ type }) => type },
      { heading: 'Time', cell: ({ time }) => time && moment(Date.parse(time), settings.horizon.timeZone) },
      { heading: 'After round', numeric: true, cell: ({ round }) => grouped(round) },
      { heading: 'By', cell: ({ actor }) => actor },
      { heading: 'Note', cell: ({ note }) => note },
      { heading: 'Detail', cell: ({ detail }) => detail && html`<code>${detail}</code>` },
    ])}
  </section>`;
}

export function campaignView(account: Account, anchor = 'campaign', controls?: Content): Markup {
  const { campaign, status, rounds, digest } = account.summary;
  return html`<article id="${anchor}">
    <header>
      <h1>${campaign} <span class="tag">${inWords(status)}</span></h1>
      <p class="terms">${terms(account)}</p>
      ${controls}
    </header>
    <section class="answer">
      <p class="headline">${headline(account)}</p>
      ${rounds > 0 && tiles(account)}
      <dl>
        ${paragraphs(account).map(
          ({ topic, text, alarming }) =>
            html`<div class="${alarming && 'alarm'}">
              <dt>${topic}</dt>
              <dd>${text}</dd>
            </div>`,
        )}
      </dl>
    </section>
    ${alertsView(account)}${charts(account)}${benchmarks(account)}${budgets(account)}${periodsView(account)}${capsView(account)}${history(account)}
    <p class="caption">Digest of the ledger's entries: <code>${digest}</code></p>
  </article>`;
}
