/** An admin's forms. None has a value filled in, and a browser is told to restore none, so each change is typed on purpose. */
import type { Change, Limit } from '../data/change.ts';
import type { Campaign } from '../data/course.ts';
import { grouped, moment } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { capitalised, inWords } from '../vocabulary.ts';
import { headerView } from './header.ts';
import { changeLink, type Viewer } from './links.ts';
import { section, sentences, table, when } from './parts.ts';

export interface Form {
  campaign: Campaign;
  subject: Limit | 'pause' | 'resume';
  /** Where it posts to, and where it leads back to. */
  action: string;
  back: string;
  /** What its reader was shown. */
  hidden: Record<'step' | 'seen', string>;
  changes: Change[];
}

/** A form that comes back, with why. */
export interface Returned {
  problem: string;
  fields: URLSearchParams;
}

export function changesTable(changes: readonly Change[], zone: string | null): Content {
  return table(changes, [
    ['Change', ({ type }) => type],
    ['Time', ({ time }) => when(time, zone)],
    ['After round', ({ round }) => grouped(round), 'number'],
    ['By', ({ actor }) => actor],
    ['Note', ({ note }) => note],
    ['Detail', ({ detail }) => detail && html`<code>${detail}</code>`],
  ]);
}

function standing({ name, unit, now, later, spent, held, carried }: Limit): string {
  return sentences(
    later === null
      ? `${capitalised(name)} is ${grouped(now)} ${unit}.`
      : `${capitalised(name)} is ${grouped(now)} ${unit} for this period only. Later periods have ${grouped(later)}.`,
    carried && `The last period passed on ${grouped(carried)}, which is added to it.`,
    `${grouped(spent)} is spent and ${grouped(held)} is held.`,
  );
}

function limitFields({ settings, plan }: Campaign, { unit }: Limit, fields: URLSearchParams | undefined): Markup {
  const { timeZone } = settings.horizon;
  const end = timeZone === null ? '' : `, until ${moment(plan.edges.at(-1)!, timeZone)}`;
  const choice = (value: string, label: string): Markup =>
    html`<label class="choice"
      ><input type="radio" name="lasts" value="${value}" required ${fields?.get('lasts') === value && 'checked'} />
      ${label}</label
    >`;
  return html`<label
      >New amount, in ${unit} <input name="amount" required inputmode="decimal" value="${fields?.get('amount')}"
    /></label>
    ${
      settings.renewal &&
      html`<fieldset>
        <legend>For how long</legend>
        ${choice('period', `This period only${end}`)}${choice('always', 'This period and every later one')}
      </fieldset>`
    }`;
}

const EFFECTS = {
  pause: 'Once it is paused, every request is void. Costs that are still to come are booked.',
  resume: 'Once it is resumed, it grants requests again.',
};

export function changeView(form: Form, viewer: Viewer, returned?: Returned): Markup {
  const { campaign, subject, action, back, hidden, changes } = form;
  const { id, resources, horizon } = campaign.settings;
  const isSwitch = typeof subject === 'string';
  const title = isSwitch ? `${capitalised(subject)} the campaign` : `Change ${subject.name}`;
  const others = resources.filter(({ name }) => !isSwitch && subject.isBudget && name !== subject.unit);
  const isMoot = isSwitch && campaign.totals.paused === (subject === 'pause');
  return html`<article>
    ${headerView(campaign, viewer)}
    <section>
      <h2>${title}</h2>
      ${returned && html`<p class="notice" role="alert">${returned.problem}</p>`}
      <p>
        ${isSwitch ? sentences(`It is ${isMoot ? 'already ' : ''}${inWords(campaign.totals.status)}.`, !isMoot && EFFECTS[subject]) : standing(subject)}
      </p>
      <form class="change" action="${action}" method="post" autocomplete="off">
        ${Object.entries(hidden).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}" />`)}
        ${!isSwitch && limitFields(campaign, subject, returned?.fields)}
        <label
          >Why, for the record <input name="note" maxlength="2000" value="${returned?.fields.get('note')}"
        /></label>
        <p class="next"><button>${title}</button> <a href="${back}">Cancel</a></p>
      </form>
      ${others.length > 0 && html`<p class="next">Other budgets: ${others.map(({ name }) => changeLink(viewer, name, { id, resource: name }))}</p>`}
    </section>
    ${section('Latest changes', changesTable(changes, horizon.timeZone))}
  </article>`;
}
