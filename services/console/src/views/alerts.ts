/** What needs attention, each with what to do next and a link there. */
import type { Account } from '../data/account.ts';
import type { Concern } from '../data/concerns.ts';
import { moment } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { inWords } from '../vocabulary.ts';
import { changeLink, link, type Reader } from './links.ts';
import { section, table, when } from './parts.ts';

export interface Placed extends Concern {
  campaign: string;
  timeZone: string | null;
}

/** An alert is stored with its times in UTC. */
function detailOf({ kind, detail }: { kind: string; detail: string }, zone: string | null): string {
  const hasTimes = kind === 'running-out' || kind === 'lease-expired';
  return hasTimes ? detail.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, (time) => moment(time, zone)) : detail;
}

function nextStep(reader: Reader, { campaign: id, kind, resource, cap, key, request }: Placed): [string, ...Content[]] {
  const spendBy = (by: string): Content => link(reader, `Spend by ${by}`, 'spend', { id, by });
  const part = (label: string): Content => link(reader, label, 'campaign', { id }, label.toLowerCase());
  const budget = changeLink(reader, 'Change the budget', { id, resource });
  if (cap !== null && key !== null) {
    const advice =
      kind === 'off-target'
        ? 'Send it more traffic, or revise its min or its flight.'
        : 'If it needs more, raise its limit.';
    return [advice, link(reader, 'The key', 'key', { id, cap, key })];
  }
  const latest = link(reader, 'The latest request', 'request', { id: request, campaign: id });
  const steps: Record<Concern['kind'], [string, ...Content[]]> = {
    refusing:
      request === undefined ? ['Check what holders are lent.', part('Leases')] : ['See what was in the way.', latest],
    rejecting: ['Correct what the caller sends.', latest],
    threshold: ['If it needs more, raise the budget.', spendBy('day'), budget],
    'running-out': ['See what is spending, then raise the budget or cap that.', spendBy('action'), budget],
    overrun: [
      'See what was booked. A refund undoes it, as does a larger budget while its period lasts.',
      spendBy('kind'),
      budget,
    ],
    'unbooked-cost': ['Book what is missing with an adjustment.', part('Rejections'), spendBy('kind')],
    'too-many-keys': ['Key the cap by something coarser, or shorten its window.', link(reader, 'Keys', 'keys', { id })],
    'lease-expired': [
      'Check that the holder runs and can reach the server. If it is gone, refund what it did not spend with an adjustment.',
      part('Leases'),
    ],
    'off-target': ['Check the target against the traffic and the budget.', part('Targets')],
    silent: ['Check that callers can reach Paceline, and are not rejected.', part('Rejections')],
    'outcomes-stopped': ['Check that callers report what each grant cost.', spendBy('kind')],
  };
  return steps[kind];
}

/** `named` gives each its campaign's name, on a page of many. */
export function concernsView(
  concerns: readonly Placed[],
  reader: Reader,
  named?: (campaign: string) => Content,
): Content {
  const item = (concern: Placed): Markup => {
    const [advice, ...links] = nextStep(reader, concern);
    return html`<li>
      <p>
        <b class="alarm">${inWords(concern.kind)}</b> ${named?.(concern.campaign)}
        ${concern.time !== null && html`<time>as of ${moment(concern.time, concern.timeZone)}</time>`}
      </p>
      <p>${detailOf(concern, concern.timeZone)}</p>
      <p class="next">${advice} ${reader && links}</p>
    </li>`;
  };
  return (
    concerns.length > 0 &&
    html`<ul class="concerns">
      ${concerns.map(item)}
    </ul>`
  );
}

export function earlierAlertsView({ alerts, concerns, settings: { horizon } }: Account): Markup | null {
  const earlier = alerts.filter((alert) => !concerns.some(({ detail }) => detail === alert.detail));
  const rows = table(earlier, [
    ['Time', ({ time }) => when(time, horizon.timeZone)],
    ['Alert', ({ kind }) => inWords(kind)],
    ['What it said', (alert) => detailOf(alert, horizon.timeZone)],
  ]);
  return section(
    'Earlier alerts',
    rows &&
      html`<details>
        <summary>The latest ${earlier.length}</summary>
        ${rows}
      </details>`,
  );
}
