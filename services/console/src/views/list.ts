/** The list of campaigns. */
import { labelTexts, OFF_PLAN, type Standing, type Standings } from '../data/standings.ts';
import { brief, counted, figure, grouped, percent } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { describeFinish, describeLastRequest } from './course.ts';
import { type Column, table } from './table.ts';
import { inWords } from './vocabulary.ts';

const noted = (main: Content, note: Content): Markup => html`${main}${note && html`<small>${note}</small>`}`;

function pace({ gap, offPlan, overrun }: Standing): Content {
  const text = Math.abs(gap) < 0.0005 ? 'on plan' : `${percent(Math.abs(gap))} ${gap > 0 ? 'ahead' : 'behind'}`;
  return offPlan ? html`<b class="alarm">${overrun ? `overrun, ${text}` : text}</b>` : text;
}

function spend({ spent, budget, resource, spentShare, period }: Standing): Markup {
  const scope = period === null ? '' : ` in period ${grouped(period)}`;
  return noted(`${brief(spent)} of ${brief(budget)} ${resource}`, percent(spentShare) + scope);
}

const CAP: Column<Standing> = {
  heading: 'Fullest cap',
  cell: ({ cap }) => cap && noted(percent(cap.share), cap.key === '' ? cap.cap : `${cap.cap}: ${cap.key}`),
};
const ALERTS: Column<Standing> = {
  heading: 'Alerts',
  cell: ({ alerts }) => alerts.map((kind) => html`<div><b class="alarm">${inWords(kind)}</b></div>`),
};

function headline({ total, offPlan, alerting }: Standings): string {
  if (total === 0) return 'No campaigns.';
  const alerts = alerting > 0 ? `, ${grouped(alerting)} with alerts` : '';
  return `${counted(total, 'campaign')}, ${offPlan > 0 ? grouped(offPlan) : 'none'} off plan${alerts}.`;
}

/** `linkTo` gives null for a campaign that has no page. */
export function listView(standings: Standings, linkTo: (campaign: string) => string | null, controls: Content): Markup {
  const { campaigns } = standings;
  const named = ({ campaign, labels }: Standing): Content => {
    const address = linkTo(campaign);
    return noted(
      address === null ? campaign : html`<a href="${address}">${campaign}</a>`,
      labelTexts(labels).join(' · '),
    );
  };
  const rule = `Off plan means past a budget, or at least ${100 * OFF_PLAN}% of one ahead or behind. Those come first, with those that raised an alert in the last day. The amounts are of the resource that is furthest from its plan.`;
  const rows = table(
    campaigns,
    [
      { heading: 'Campaign', cell: named },
      { heading: 'Against plan', cell: pace },
      { heading: 'Status', cell: ({ status }) => inWords(status) },
      { heading: 'Spent', numeric: true, cell: spend },
      { heading: 'Projected finish', cell: ({ finish, timeZone }) => describeFinish(finish, timeZone) },
      {
        heading: 'Last request',
        cell: ({ lastRequest, timeZone, rounds }) =>
          noted(describeLastRequest(lastRequest, timeZone), rounds > 0 && `round ${grouped(rounds)}`),
      },
      { heading: 'Reward', numeric: true, cell: ({ reward }) => figure(reward) },
      ...(campaigns.some(({ cap }) => cap) ? [CAP] : []),
      ...(campaigns.some(({ alerts }) => alerts.length > 0) ? [ALERTS] : []),
    ],
    'cards',
  );
  return html`<article>
    <header><h1>Campaigns</h1></header>
    <section>
      <p class="headline">${headline(standings)}</p>
      ${controls}
      ${
        campaigns.length > 0 &&
        html`${rows}
          <p class="caption">${rule}</p>`
      }
    </section>
  </article>`;
}
