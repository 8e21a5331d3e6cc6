/** An admin's forms. Each carries a command id of its own, so one that is sent twice takes effect once. */
import { formatUnits } from '@paceline/campaign';
import type { Account } from '../data/account.ts';
import { grouped } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';

/** What a form may post to `change`. */
export const CHANGE_FIELDS = ['type', 'campaign', 'id', 'note', 'resource', 'budget', 'thisPeriodOnly'] as const;

type Field = (typeof CHANGE_FIELDS)[number];

function form(hidden: Partial<Record<Field, string>>, content: Content): Markup {
  // A browser would rewrite the line ends in a value.
  const inputs = Object.entries(hidden).map(
    ([name, value]) => html`<input type="hidden" name="${name}" value="${encodeURIComponent(value)}" />`,
  );
  return html`<form action="change" method="post">${inputs}${content}</form>`;
}

export function controlsView({ summary: { campaign, status }, totals }: Account, newId: () => string): Markup | null {
  if (status === 'closed') return null;
  const [type, label] = totals.paused ? ['resume', 'Resume'] : ['pause', 'Pause'];
  return html`<div class="controls">
    ${form({ type, campaign, id: newId() }, html`<button>${label}</button>`)}
    <a href="change?${new URLSearchParams({ id: campaign }).toString()}">Change a budget</a>
  </div>`;
}

export function changeView({ settings, totals }: Account, back: string, newId: () => string): Markup {
  const forms = settings.resources.map(({ name, decimals }, index) => {
    const text = (units: number): string => formatUnits(units, decimals);
    const carried = totals.period?.carried[index] ?? 0;
    const fields = html`<label
        >New budget
        <input
          name="budget"
          required
          inputmode="decimal"
          pattern="[0-9]+([.][0-9]+)?"
          title="Digits, with a point before any fraction"
          value="${text(totals.budget[index]! - carried)}"
      /></label>
      <label>Why <input name="note" maxlength="2000" /></label>
      ${settings.renewal && html`<label><input type="checkbox" name="thisPeriodOnly" /> This period only</label>`}
      <button>Change ${name}</button>`;
    return html`<section>
      <h2>${name}</h2>
      <p class="terms">
        ${grouped(text(totals.spent[index]!))} is spent and ${grouped(text(totals.held[index]!))} is
        held${settings.renewal && ' in this period'}.
        ${carried > 0 && `Another ${grouped(text(carried))}, carried from the last period, comes on top of the budget.`}
      </p>
      ${form({ type: 'revise', campaign: settings.id, id: newId(), resource: name }, fields)}
    </section>`;
  });
  return html`<article class="change">
    <header>
      <h1>Change a budget of <a href="${back}">${settings.id}</a></h1>
    </header>
    <p>What is spent stays spent. What is left of the new budget is spread over the rest of the plan.</p>
    ${forms}
  </article>`;
}
