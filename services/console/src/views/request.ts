/** The page of one request id. */
import { traitsOf } from '@paceline/campaign';
import { type DecisionRecord, MOST_MATCHES, type OutsideCost, type RequestRecord } from '../data/request.ts';
import { figure, grouped, moment, percent } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { describeCost, explanation, verdict } from './explanation.ts';
import { link, type Reader, type Viewer } from './links.ts';
import { caption, section, table, when } from './parts.ts';

const FORECAST =
  "These are the pacer's own forecasts. For an action that it has not tried yet, it hopes for the top reward.";
const CORRECTED = "These are the request's estimates, corrected by how far earlier ones ran from the truth.";

function actionsTable(decision: DecisionRecord): Content {
  const { holds, bids } = traitsOf(decision);
  const prospects = new Map(decision.prospects.map((each) => [each.action, each]));
  const rows = decision.mixture.map((each) => ({
    ...each,
    prospect: each.action === null ? undefined : prospects.get(each.action),
  }));
  const shown = (value: number | null | undefined): Content => typeof value === 'number' && figure(value);
  const costOf = ({ prospect }: (typeof rows)[0]): Content =>
    prospect &&
    `${holds && !prospect.expectedCost ? 'up to ' : ''}${describeCost(prospect.expectedCost ?? prospect.cost)}`;
  return table(rows, [
    ['Action, best first', ({ action, count }) => action ?? html`<i>${grouped(count)} more</i>`],
    [bids ? 'A win earns' : holds ? 'Expected to earn' : 'Earns', ({ prospect }) => shown(prospect?.reward), 'number'],
    [holds && !bids ? 'Expected to cost' : 'Costs', costOf, 'number'],
    ['Cost at the prices', ({ prospect }) => shown(prospect?.charge), 'number'],
    ['Chance', ({ probability }) => percent(probability), 'number'],
  ]);
}

function contextTable(context: DecisionRecord['context']): Content {
  return table(context, [
    ['Context', ({ name }) => name],
    ['Value', ({ value }) => value],
  ]);
}

function costView({ campaign: id, time, timeZone, holder, cost, context }: OutsideCost, viewer: Viewer): Markup {
  const origin =
    holder === null
      ? 'An outcome brought the cost, and the ledger knew no request with this id.'
      : `The holder ${holder} reported it through its lease, so no ranking or price is on record.`;
  return html`<section>
    <h2>A cost of ${link(viewer, id, 'campaign', { id })}</h2>
    <p class="headline">It cost ${describeCost(cost)}.</p>
    <p class="why">${origin}</p>
    ${time && html`<p class="terms">Booked at ${moment(time, timeZone)}</p>`}
    <div class="tables">${contextTable(context)}</div>
  </section>`;
}

function decisionView(decision: DecisionRecord, viewer: Viewer): Markup {
  const { campaign: id, round, time, timeZone, reason, probability, reward, spend, holds, context } = decision;
  const { limitingCap: cap, limit } = decision;
  const money = [...spend, ...holds.map((hold) => ({ ...hold, kind: 'held', time: null }))];
  const terms = [
    time && moment(time, timeZone),
    `reason: ${reason}`,
    `probability: ${percent(probability)}`,
    `reward: ${reward === null ? 'not known' : figure(reward)}`,
  ];
  return html`<section>
    <h2>Round ${grouped(round)} of ${link(viewer, id, 'campaign', { id })}</h2>
    <p class="headline">${verdict(decision)}</p>
    ${explanation(decision).map((text) => html`<p class="why">${text}</p>`)}
    ${cap !== null && limit && html`<p class="next">${link(viewer, 'That key now', 'key', { id, cap, key: limit.key })}</p>`}
    <p class="terms">${terms.filter(Boolean).join(' · ')}</p>
    ${actionsTable(decision)}
    ${caption(decision.prospects.some(({ expectedCost }) => expectedCost) && (traitsOf(decision).estimates ? CORRECTED : FORECAST))}
    <div class="tables">
      ${contextTable(context)}
      ${table(money, [
        ['Booked', ({ kind }) => kind],
        ['Time', (each) => when(each.time, timeZone)],
        ['Amount', ({ amount, resource }) => `${grouped(amount)} ${resource}`, 'number'],
      ])}
    </div>
  </section>`;
}

export function rejectionsTable(rejections: RequestRecord['rejections'], reader: Reader, isOfOneId: boolean): Content {
  return table(rejections, [
    isOfOneId
      ? ['Campaign', ({ campaign }) => campaign]
      : ['Id', ({ id, campaign }) => id && link(reader, id, 'request', { id, campaign })],
    ['Time', ({ time, timeZone }) => when(time, timeZone)],
    ['Command', ({ command }) => command],
    ['Why', ({ code, detail }) => html`<code>${code}</code> ${detail}`],
  ]);
}

export function requestView({ id, decisions, costs, rejections }: RequestRecord, viewer: Viewer): Markup {
  const most = Math.max(decisions.length, costs.length, rejections.length);
  return html`<article>
    <header><h1>Request ${id}</h1></header>
    ${
      most === 0 &&
      html`<section>
        <p class="headline">No decision, cost or rejection has this id.</p>
        ${caption("A request that a lease's holder decided is on record only if it spent.")}
      </section>`
    }
    ${decisions.map((decision) => decisionView(decision, viewer))} ${costs.map((cost) => costView(cost, viewer))}
    ${section('Rejections', rejectionsTable(rejections, viewer, true))}
    ${caption(most === MOST_MATCHES && `At most ${MOST_MATCHES} of each are shown. Look the id up from a campaign's page to see only that campaign's.`)}
  </article>`;
}
