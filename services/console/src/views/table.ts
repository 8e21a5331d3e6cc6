import { type Content, html, type Markup } from '../markup.ts';

export interface Column<Row> {
  heading: string;
  cell: (row: Row) => Content;
  numeric?: true;
}

/** Where the page is too narrow, a table scrolls sideways on its own, or each of its rows becomes a card. */
export function table<Row>(rows: readonly Row[], columns: readonly Column<Row>[], narrow?: 'cards'): Markup {
  const kind = ({ numeric }: Column<Row>): string => (numeric ? 'number' : 'text');
  return html`<div class="scroll ${narrow}">
    <table>
      <thead>
        <tr>
          ${columns.map((column) => html`<th scope="col" class="${kind(column)}">${column.heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          (row) =>
            html`<tr>
              ${columns.map((column) => html`<td class="${kind(column)}" ${narrow && html`data-heading="${column.heading}"`}>${column.cell(row)}</td>`)}
            </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}

/** A bar that fills a share of its cell. */
export function bar(share: number, colour: string): Markup {
  const width = (100 * Math.min(1, Math.max(0, share))).toFixed(1);
  return html`<svg class="bar" aria-hidden="true">
    <rect class="${colour}" width="${width}%" height="100%" rx="2" />
  </svg>`;
}
