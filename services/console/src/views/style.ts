/** The pages' one style sheet. The colours of the series stay distinct under the common kinds of colour blindness. */
export const STYLE = `
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --ink: #1b2430; --muted: #5b6675; --rule: #e2e6eb;
  --faint: #c3cbd6; --link: #1763c6; --alarm: #b93a0c; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #11151b; --card: #1a2029; --ink: #e7ebf0; --muted: #9ba7b6; --rule: #2c3542; --faint: #4a5667;
    --link: #74b0ff; --alarm: #ff9466; }
}
:root { --c0: #2b7bdc; --c1: #e8822a; --c2: #8a63c9; --c3: #12a086; --c4: #d9b310; --c5: #d9679f; --c6: #62c0e8; --c7: #96623c; }
.c0 { --c: var(--c0); } .c1 { --c: var(--c1); } .c2 { --c: var(--c2); } .c3 { --c: var(--c3); }
.c4 { --c: var(--c4); } .c5 { --c: var(--c5); } .c6 { --c: var(--c6); } .c7 { --c: var(--c7); }
.ink { --c: var(--ink); } .muted { --c: var(--muted); } .faint { --c: var(--faint); }

* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 1180px; padding: 20px 24px 48px; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif; overflow-wrap: anywhere; }
h1, h2, h3, p, ul, dl, dd, figure { margin: 0; padding: 0; }
h1 { font-size: 28px; line-height: 1.25; letter-spacing: -0.01em; }
h2 { font-size: 17px; margin-bottom: 8px; }
h3 { font-size: 15px; }
a { color: var(--link); }
code { font: 12px ui-monospace, Menlo, Consolas, monospace; color: var(--muted); }
nav, form, .places, .next { display: flex; flex-wrap: wrap; gap: 8px 16px; align-items: center; }
nav { justify-content: space-between; }
.brand { font-size: 13px; font-weight: 700; letter-spacing: 0.08em; text-transform: uppercase; color: var(--link); text-decoration: none; }
.places { margin-right: auto; } .places a, .tabs a { text-decoration: none; }
.who, .age { color: var(--muted); font-size: 13px; } .who a { margin-left: 6px; }
.age { margin-top: 6px; text-align: right; } .age + article { margin-top: 0; }
.skip:not(:focus) { position: absolute; left: -999px; }
.tabs { justify-content: start; gap: 0 20px; margin-top: 8px; border-bottom: 1px solid var(--faint); }
.tabs a { padding: 6px 0; } .tabs [aria-current] { color: inherit; font-weight: 600; box-shadow: 0 2px var(--link); }
.tabs span { display: flex; gap: 20px; margin-left: auto; }
input, select, button { max-width: 100%; height: 34px; font: inherit; color: inherit; padding: 4px 10px; border: 1px solid var(--faint); border-radius: 6px; background: var(--card); }
button, summary { cursor: pointer; }
form { align-items: end; } form[role='search'] { gap: 8px; flex-wrap: nowrap; } form[role='search'] input { min-width: 0; } button { flex: none; }
label { display: grid; gap: 2px; color: var(--muted); font-size: 13px; } label :is(input, select) { color: var(--ink); font-size: 15px; }
.choice { display: flex; gap: 8px; align-items: center; color: inherit; font-size: inherit; } .choice input { flex: none; }
fieldset { min-width: 0; margin: 0; padding: 0; border: 0; } legend { padding: 0; color: var(--muted); font-size: 13px; }
form.change { display: grid; grid-template-columns: minmax(0, 460px); gap: 14px; margin-top: 14px; }
form.change button { height: auto; min-height: 34px; border-color: var(--link); background: var(--link); color: var(--card); font-weight: 600; }
.watched form { display: none; }
.notice { margin-block: 10px; padding: 8px 14px; border: 1px solid var(--alarm); border-radius: 10px; color: var(--alarm); }
section > :is(p, form, nav, ul) + p { margin-top: 6px; } section > * + p.next { margin-top: 12px; } .next span { margin-left: auto; }
.concerns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); gap: 14px 32px; list-style: none; }
.concerns li { padding-left: 12px; border-left: 3px solid var(--alarm); }
.concerns time { color: var(--muted); font-size: 13px; } .concerns p:first-child > * { margin-right: 6px; }
.concerns .next { gap: 0 14px; color: var(--muted); }

article { display: grid; grid-template-columns: minmax(0, 1fr); gap: 16px; margin-top: 10px; }
article + article { margin-top: 56px; }
section, figure { background: var(--card); border: 1px solid var(--rule); border-radius: 10px; padding: 18px 20px; break-inside: avoid; }
.tag { font-size: 12px; font-weight: 600; letter-spacing: 0; vertical-align: middle; white-space: nowrap; padding: 3px 9px;
  border-radius: 12px; background: var(--rule); }
.tag.paused, .tag.stopped { background: var(--alarm); color: var(--card); }
.terms, .unit, .caption { color: var(--muted); font-size: 13px; }
section .caption, figure .caption { margin-top: 8px; }
.headline { font-size: 22px; line-height: 1.3; font-weight: 600; }
.alarm { color: var(--alarm); }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(130px, 1fr)); gap: 12px 32px; list-style: none;
  margin-top: 16px; padding-bottom: 16px; border-bottom: 1px solid var(--rule); color: var(--muted); font-size: 13px; }
.tiles b { display: block; color: var(--link); font-size: 28px; line-height: 1.2; }
dl { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 12px 32px; margin-top: 16px; }
dt { font-weight: 600; }

.charts { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 16px; }
.charts.many { grid-template-columns: repeat(auto-fill, minmax(min(300px, 100%), 1fr)); }
.charts > figure:only-child { grid-column: 1 / -1; }
.plot { container-type: inline-size; max-width: 670px; margin: 0 auto 4px; color: var(--muted); font-size: 11.5px; }
.plot p { padding-left: 8%; text-align: center; }
/* A plot is scaled to fit, so its text is made larger as it narrows, and shows at 11 to 12 pixels. */
.plot svg { display: block; width: 100%; height: auto; overflow: visible; font: inherit; font-size: max(18px, 58px - 7cqw); }
.plot line, .plot path { vector-effect: non-scaling-stroke; }
.grid { stroke: var(--rule); stroke-opacity: 1; } .zero { stroke: var(--faint); }
g.line, g.area { stroke-width: 2; } g.dashed { stroke-width: 1.25; stroke-dasharray: 4 6; }
.stop { stroke: var(--alarm); stroke-dasharray: 2 3; stroke-width: 1.5; }
.tips rect { fill: var(--ink); opacity: 0; } .tips rect:hover { opacity: 0.07; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; list-style: none; font-size: 13px; }
.legend i { display: inline-block; width: 16px; margin-right: 6px; vertical-align: middle; border-top: 2px solid var(--c); }
.legend i.dashed { border-top-style: dashed; }
.legend i.band { width: 10px; border-top-width: 10px; }

.tables { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(240px, 100%), 1fr)); gap: 12px 48px; margin-top: 12px; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; }
th { color: var(--muted); font-size: 12px; font-weight: 600; white-space: nowrap; }
th, td { padding: 6px 20px 6px 0; text-align: left; }
th:last-child, td:last-child { padding-right: 0; }
td { border-top: 1px solid var(--rule); }
td.text { min-width: 7em; }
td small { display: block; color: var(--muted); font-size: 12px; }
.cards td { vertical-align: top; }
.cards td.text { min-width: 0; overflow-wrap: normal; } .cards td.text:first-child { min-width: 9em; }
.cards td:not(:first-child) b { white-space: nowrap; } .cards td.text:first-child, .cards small, .cards code, td[data-heading='Note'], td[data-heading='Why'] { overflow-wrap: anywhere; }
:is(p, dl, form, nav) + .scroll { margin-top: 14px; }
time { white-space: nowrap; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
progress { display: block; appearance: none; width: 100%; min-width: 60px; height: 10px; border: 0; background: none; }
.number progress { height: 4px; background: var(--rule); } td[data-heading='']:has(progress) { width: 30%; }
::-webkit-progress-bar { background: none; } ::-webkit-progress-value { background: var(--c); } ::-moz-progress-bar { background: var(--c); }

@media (max-width: 720px) {
  body { padding: 14px 12px 32px; }
  section, figure { padding: 14px; }
  dl, .charts { grid-template-columns: minmax(0, 1fr); }
  h1 { font-size: 22px; } .headline { font-size: 19px; } .places .brand { display: none; }
  .cards td:first-child { font-weight: 600; } .cards td:first-child small { font-weight: 400; }
  .cards td[data-heading='Period']:first-child::before { content: 'Period '; }
  .tiles { gap: 12px 16px; } .tiles b { font-size: 22px; }
  td[data-heading='']:has(progress), th:empty, .cards thead, .cards td:empty { display: none; }
  .cards table, .cards tbody { display: block; }
  .cards tr { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 6px 16px; padding: 10px 0; border-top: 1px solid var(--rule); }
  .cards td, .cards td.text { min-width: 0; overflow-wrap: anywhere; padding: 0; border: 0; text-align: left; white-space: normal; }
  td.text { min-width: 0; } th, td { padding-right: 10px; } th, .number, td time, .cards td:not(:first-child) b { white-space: normal; }
  form[role='search'], section form label:not(.choice) { flex: 1 1 130px; min-width: 0; } form[role='search'] { flex-basis: 100%; order: 1; } form input:not([type='radio'], [type='checkbox']) { width: 100%; min-width: 0; }
  .cards td:first-child, .cards td:is([data-heading='Why'], [data-heading='Detail']) { grid-column: 1 / -1; }
  .cards td + td::before { content: attr(data-heading); display: block; color: var(--muted); font-size: 12px; }
}
@media print { body { background: none; padding: 0; } form { display: none; } article + article { break-before: page; } }
`;
