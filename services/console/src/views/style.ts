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
nav, form { display: flex; flex-wrap: wrap; gap: 8px 12px; align-items: center; }
nav { justify-content: space-between; }
.brand { font-size: 13px; font-weight: 700; letter-spacing: 0.08em; text-transform: uppercase; color: var(--link); text-decoration: none; }
input, select, button { max-width: 100%; font: inherit; color: inherit; padding: 4px 10px; border: 1px solid var(--faint); border-radius: 6px; background: var(--card); }
button { cursor: pointer; }
.controls { display: flex; gap: 16px; align-items: center; margin-top: 10px; }
.change form { margin-top: 12px; gap: 12px 24px; }
.notice { margin-top: 12px; padding: 8px 14px; border: 1px solid var(--alarm); border-radius: 10px; color: var(--alarm); }
.headline ~ p { margin-top: 6px; }

article { display: grid; grid-template-columns: minmax(0, 1fr); gap: 16px; margin-top: 10px; }
article + article { margin-top: 56px; }
section, figure { background: var(--card); border: 1px solid var(--rule); border-radius: 10px; padding: 18px 20px; break-inside: avoid; }
.tag { font-size: 12px; font-weight: 600; letter-spacing: 0; vertical-align: middle; white-space: nowrap; padding: 3px 9px;
  border-radius: 12px; background: var(--rule); }
.terms, .unit, .caption { color: var(--muted); font-size: 13px; }
section .caption, figure .caption { margin-top: 8px; }
.headline { font-size: 22px; line-height: 1.3; font-weight: 600; }
.headline + .scroll, section nav { margin-block: 10px; }
.alarm, .alarm dt { color: var(--alarm); }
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
.cards time, .cards td:not(:first-child) b { white-space: nowrap; } .cards td.text:first-child, .cards small { overflow-wrap: anywhere; }
p + .scroll { margin-top: 10px; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.bar { display: block; width: 100%; height: 12px; } .bar rect { fill: var(--c); }

@media (max-width: 720px) {
  body { padding: 14px 12px 32px; }
  section, figure { padding: 14px; }
  dl, .charts { grid-template-columns: minmax(0, 1fr); }
  .headline { font-size: 19px; }
  .tiles { gap: 12px 16px; } .tiles b { font-size: 22px; }
  td:has(.bar), th:empty, .cards thead, .cards td:empty { display: none; }
  .cards table, .cards tbody { display: block; }
  .cards tr { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 6px 16px; padding: 10px 0; border-top: 1px solid var(--rule); }
  .cards td, .cards td.text { min-width: 0; overflow-wrap: anywhere; padding: 0; border: 0; text-align: left; white-space: normal; }
  .cards td:first-child, .cards td:nth-child(3):last-child { grid-column: 1 / -1; }
  .cards td + td::before { content: attr(data-heading); display: block; color: var(--muted); font-size: 12px; }
}
@media print { body { background: none; padding: 0; } form { display: none; } article + article { break-before: page; } }
`;
