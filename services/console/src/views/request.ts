/** What was decided for one request id, and why. */
import { traitsOf } from '@paceline/campaign';
import { type DecisionRecord, MOST_MATCHES, type RequestRecord } from '../data/request.ts';
import { figure, grouped, percent } from '../figures.ts';
import { html, type Markup } from '../markup.ts';
import { describeCost, explanation, neededBy, verdict } from './explanation.ts';
import { table } from './table.ts';

const FORECAST =
  "These are the learner's own forecasts. For an action that it has not tried yet, it hopes for the top reward.";
const CORRECTED = "These are the request's estimates, corrected by how far earlier ones ran from the truth.";

function actionsView(decision: DecisionRecord): Markup {
  const { holds, bids } = traitsOf(decision);
  const prospects = new Map(decision.prospects.map((each) => [each.action, each]));
  const rows = decision.mixture.map((each) => ({ ...each, prospect: prospects.get(each.action) }));
  const shown = (value: number | null | undefined): string => (typeof value === 'number' ? figure(value) : '–');
  const costOf = ({ prospect }: (typeof rows)[0]): string => {
    if (!prospect) return 'nothing';
    const { expectedCost, cost } = prospect;
    return `${holds && !expectedCost ? 'up to ' : ''}${describeCost(expectedCost ?? cost)}`;
  };
  return table(
    rows,
    [
      { heading: 'Action', cell: ({ action }) => action },
      {
        heading: bids ? 'A win earns' : holds ? 'Expected to earn' : 'Earns',
        numeric: true,
        cell: ({ prospect }) => shown(prospect ? prospect.reward : 0),
      },
      { heading: holds && !bids ? 'Expected to cost' : 'Costs', numeric: true, cell: costOf },
      {
        heading: 'Had to earn',
        numeric: true,
        cell: ({ prospect }) => shown(prospect && neededBy(prospect, decision)),
      },
      { heading: "Learner's probability", numeric: true, cell: ({ probability }) => percent(probability) },
    ],
    'cards',
  );
}

function decisionView(decision: DecisionRecord, linkTo: (campaign: string) => string): Markup {
  const { campaign, round, time, reason, probability, reward, spend, holds, context } = decision;
  const money = [...spend, ...holds.map((hold) => ({ ...hold, kind: 'held', time: null }))];
  const facts = [
    time,
    `reason: ${reason}`,
    `probability: ${percent(probability)}`,
    `reward: ${reward === null ? 'not known' : figure(reward)}`,
  ];
  return html`<section>
    <h2>Round ${grouped(round)} of <a href="${linkTo(campaign)}">${campaign}</a></h2>
    <p class="headline">${verdict(decision)}</p>
    ${explanation(decision).map((text) => html`<p>${text}</p>`)}
    <p class="terms">${facts.filter(Boolean).join(' · ')}</p>
    ${actionsView(decision)}
    ${decision.prospects.some(({ expectedCost }) => expectedCost) && html`<p class="caption">${traitsOf(decision).estimates ? CORRECTED : FORECAST}</p>`}
    <div class="tables">
      ${
        context.length > 0 &&
        table(context, [
          { heading: 'Context', cell: ({ name }) => name },
          { heading: 'Value', cell: ({ value }) => value },
        ])
      }
      ${
        money.length > 0 &&
        table(money, [
          { heading: 'Booked', cell: ({ kind }) => kind },
          { heading: 'Amount', numeric: true, cell: ({ amount, resource }) => `${grouped(amount)} ${resource}` },
        ])
      }
    </div>
  </section>`;
}

export function requestView(
  { id, decisions, rejections }: RequestRecord,
  linkTo: (campaign: string) => string,
): Markup {
  const refused = table(rejections, [
    { heading: 'Campaign', cell: ({ campaign }) => campaign },
    { heading: 'Time', cell: ({ time }) => time },
    { heading: 'Command', cell: ({ command }) => command },
    { heading: 'Code', cell: ({ code }) => html`<code>${code}</code>` },
    { heading: 'Why', cell: ({ detail }) => detail },
  ]);
  const most = Math.max(decisions.length, rejections.length);
  return html`<article>
    <header><h1>Request ${id}</h1></header>
    ${most === 0 && html`<section><p class="headline">No decision or rejection has this id.</p></section>`}
    ${decisions.map((decision) => decisionView(decision, linkTo))}
    ${
      rejections.length > 0 &&
      html`<section>
        <h2>Rejections</h2>
        ${refused}
      </section>`
    }
    ${most === MOST_MATCHES && html`<p class="caption">At most ${MOST_MATCHES} of each are shown. Look the id up from a campaign's page to see only that campaign's.</p>`}
  </article>`;
}
