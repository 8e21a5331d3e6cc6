/** What was decided for one request id, and why. */
import { VOID } from '@paceline/campaign';
import { type DecisionRecord, MOST_MATCHES, type RequestRecord } from '../data/request.ts';
import { figure, grouped, percent } from '../figures.ts';
import { html, type Markup } from '../markup.ts';
import { table } from './table.ts';
import { REASON_WORDS } from './vocabulary.ts';

function verdict({ action, wantedAction, reason, limitingResource, limitingCap, bid }: DecisionRecord): string {
  const outcome = action === VOID ? 'Void' : bid === null ? `Granted ${action}` : `Bid ${grouped(bid)}`;
  if (reason === 'chosen') return `${outcome}, as the learner wanted.`;
  const instead = wantedAction === action ? '' : ` in place of ${wantedAction}`;
  const limit = limitingCap ?? limitingResource;
  return `${outcome}${instead}, because ${REASON_WORDS[reason]?.because}${limit === null ? '' : ` (${limit})`}.`;
}

function decisionView(decision: DecisionRecord, linkTo: (campaign: string) => string): Markup {
  const { campaign, round, time, reason, probability, reward, mixture, prices, spend, holds, context } = decision;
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
    <p class="terms">${facts.filter(Boolean).join(' · ')}</p>
    <div class="tables">
      ${table(mixture, [
        { heading: 'Action', cell: ({ action }) => action },
        { heading: "Learner's probability", numeric: true, cell: (each) => percent(each.probability) },
      ])}
      ${table(prices, [
        { heading: 'Resource', cell: ({ resource }) => resource },
        { heading: 'Price', numeric: true, cell: ({ price }) => figure(price) },
      ])}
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
