/** What pages are made of. A part with nothing to show is left out. */
import { moment } from '../figures.ts';
import { type Content, html, Markup, render } from '../markup.ts';

export type Column<Row> = [heading: string, cell: (row: Row) => Content, kind?: 'number'];

/** With more columns than this, each row becomes a card on a phone. */
const NARROW = 3;

export function table<Row>(rows: readonly Row[], all: readonly Column<Row>[]): Markup | null {
  if (rows.length === 0) return null;
  const columns = all
    .map(([heading, cell, kind = 'text']) => ({ heading, kind, cells: rows.map((row) => render(cell(row))) }))
    .filter(({ cells }) => cells.some((text) => text !== ''));
  const isWide = columns.filter(({ heading }) => heading !== '').length > NARROW;
  const line = (at: number): Content =>
    columns.map(
      ({ heading, kind, cells }) => html`<td class="${kind}" data-heading="${heading}">${new Markup(cells[at]!)}</td>`,
    );
  return html`<div class="scroll ${isWide && 'cards'}">
    <table>
      <thead>
        <tr>
          ${columns.map(({ heading, kind }) => html`<th scope="col" class="${kind}">${heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          (_, at) =>
            html`<tr>
              ${line(at)}
            </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}

/** It is left out if `main` is empty. Its title in lower case is its anchor. */
export function section(title: string, main: Content, ...rest: Content[]): Markup | null {
  if (render(main) === '') return null;
  return html`<section id="${title.toLowerCase().replaceAll(' ', '-')}">
    <h2>${title}</h2>
    ${main}${rest}
  </section>`;
}

export type Sentence = string | false | null | undefined;

export function sentences(...some: Sentence[]): string {
  return some.filter(Boolean).join(' ');
}

export function caption(...some: Sentence[]): Content {
  return some.some(Boolean) && html`<p class="caption">${sentences(...some)}</p>`;
}

export function facts(byTopic: Record<string, Content>): Markup {
  const told = Object.entries(byTopic).filter(([, text]) => text);
  return html`<dl>
    ${told.map(
      ([topic, text]) =>
        html`<div>
          <dt>${topic}</dt>
          <dd>${text}</dd>
        </div>`,
    )}
  </dl>`;
}

export function tiles(...figures: ([figure: Content, meaning: string] | false | null)[]): Markup {
  return html`<ul class="tiles">
    ${figures.map((tile) => tile && html`<li><b>${tile[0]}</b> ${tile[1]}</li>`)}
  </ul>`;
}

export const alarm = (text: Content): Markup => html`<b class="alarm">${text}</b>`;

export const noted = (main: Content, note: Content): Markup => html`${main}${note && html`<small>${note}</small>`}`;

export function when(time: number | string | null, zone: string | null): Content {
  return time !== null && html`<time>${moment(time, zone)}</time>`;
}

/** A bar that fills a share of its cell. */
export function bar(share: number, colour: string): Markup {
  return html`<progress
    class="${colour}"
    value="${Math.min(1, Math.max(0, share)).toFixed(3)}"
    aria-hidden="true"
  ></progress>`;
}
