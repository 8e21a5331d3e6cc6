/** A chart with its heading, its legend and its caption. */
import { html, type Markup } from '../markup.ts';
import { type Curves, plotOf } from './plot.ts';

export interface Chart extends Curves {
  title: string;
  caption?: string;
}

export function drawChart(chart: Chart): Markup {
  const { title, caption, x, y, series } = chart;
  if (series.length === 0)
    return html`<figure>
      <h3>${title}</h3>
      <p class="caption">${caption}</p>
    </figure>`;
  return html`<figure>
    <figcaption>
      <h3>${title}</h3>
      <p class="unit">${y.title}</p>
    </figcaption>
    <div class="plot" role="img" aria-label="${title}: ${y.title}, by ${x.title}">
      ${plotOf(chart)}
      <p>${x.title}</p>
    </div>
    <ul class="legend">
      ${series.map(({ name, kind, colour }) => html`<li><i class="${kind} ${colour}"></i>${name}</li>`)}
    </ul>
    ${caption && html`<p class="caption">${caption}</p>`}
  </figure>`;
}
