import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { writeReport } from '@paceline/console/report';
import { command } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { auditedRun } from '../support/audited-run.ts';
import { inBrowser, visit } from './browser.ts';
import { close, hasty, open, range, request } from './campaigns.ts';

async function report(commands, options) {
  const { db } = await auditedRun(commands);
  const file = join(db, '../report.html');
  await writeReport(db, file);
  return visit(pathToFileURL(file).href, { offline: true, ...options });
}

const chart = (page, title) => page.locator('figure', { has: page.getByRole('heading', { name: title }) });

/** What is wrong with the layout, as the browser measures it. */
function layoutFaults() {
  const faults = document.documentElement.scrollWidth > innerWidth ? ['the page scrolls sideways'] : [];
  for (const figure of document.querySelectorAll('figure')) {
    const frame = figure.getBoundingClientRect();
    const labels = [...figure.querySelectorAll('text')].map((label) => [
      label.textContent,
      label.getBoundingClientRect(),
    ]);
    labels.forEach(([text, box], k) => {
      if (box.left < frame.left || box.right > frame.right) faults.push(`${text} leaves its chart`);
      if (box.height < 10) faults.push(`${text} is too small to read`);
      const meets = ([, other]) =>
        box.left < other.right && other.left < box.right && box.top + 2 < other.bottom && other.top + 2 < box.bottom;
      if (labels.slice(0, k).some(meets)) faults.push(`${text} lies on another label`);
    });
  }
  if (/NaN|Infinity|undefined|\bnull\b/.test(document.body.innerHTML)) faults.push('a figure is missing');
  return faults;
}

/** The corners of a line or a path, as they read against the labels of the axes. */
function cornersOf(figure, selector) {
  const [x, y] = ['x', 'y'].map((axis, k) => {
    const ticks = [...figure.querySelectorAll(`[aria-label="${axis}-axis tick label"] text`)].map((label) => ({
      at: Number(label.getAttribute('transform').match(/[\d.]+/g)[k]),
      value: Number(label.textContent.replace('−', '-')),
    }));
    const [first, last] = [ticks[0], ticks.at(-1)];
    return (at) => Math.round(first.value + ((at - first.at) * (last.value - first.value)) / (last.at - first.at)) || 0;
  });
  const shape = figure.querySelector(selector);
  const [x1, y1, x2, y2] = ['x1', 'y1', 'x2', 'y2'].map((name) => shape.getAttribute(name));
  const corners = shape.getAttribute('d') ?? `${x1},${y1} ${x2},${y2}`;
  return [...corners.matchAll(/([\d.]+),([\d.]+)/g)].map(([, across, down]) => [x(across), y(down)]);
}

inBrowser('the report', () => {
  it('shows periods and the keys nearest their caps, and calls no ceiling off plan', async () => {
    const resources = { usd: { budget: 10, maxCost: 1 }, tokens: { budget: 1e9, maxCost: 9, pace: false } };
    const caps = { team: { resource: 'usd', by: 'team', max: 8, overrides: { '<b>small</b>': 2 } } };
    const requests = range(25).map((t) => ({
      ...request('c', `r${t}`, 1, { usd: '1', tokens: '9' }),
      context: { team: t % 2 ? 'large' : '<b>small</b>' },
    }));
    const page = await report([open('c', { horizon: { every: 10 }, rollover: 'all', resources, caps }), ...requests], {
      width: 375,
    });
    const rowsOf = (name) =>
      page
        .locator('section', { has: page.getByRole('heading', { name }) })
        .locator('tbody tr')
        .allInnerTexts();
    const words = (rows) => rows.map((row) => row.trim().split(/\s+/).join(' '));
    expect(words(await rowsOf('Periods')).filter((row) => row.includes('usd'))).toEqual([
      '3 usd 10 6 4 5 4',
      '2 usd 10 3 7 10 7',
      '1 usd 10 7 10 7',
    ]);
    expect(words(await page.locator('#keys tbody tr').allInnerTexts())).toEqual([
      '<b>small</b> team blocked 2 usd 2 0 100%',
      'large team open 8 usd 2 6 25.0%',
    ]);
    expect(words(await rowsOf('Money'))[1]).toContain('a ceiling');
    expect((await page.locator('figure h3').allInnerTexts()).filter((title) => title.includes('tokens'))).toEqual([
      'Spend against its ceiling: tokens',
      'Spend by period: tokens',
    ]);
    expect(await page.locator('.tiles').innerText()).toMatch(/25.0%\s+behind the usd plan/);
    expect(await page.evaluate(layoutFaults)).toEqual([]);
  });

  it('opens with the answer in words', async () => {
    const page = await report(hasty('sale'));
    expect(await page.locator('.headline').allInnerTexts()).toEqual([
      'Spent 10 of 10 usd.',
      'Earned a reward of 10, which is 50.0% of the best possible under the plan.',
    ]);
    expect(await page.locator('dd').allInnerTexts()).toEqual([
      'It granted 10 of 40.',
      'It was in round 10. 30 requests after it were void, because what was wanted did not fit the budget.',
      'The usd budget first had less than its maxCost left after round 10, 25.0% of the way through.',
      '10 of reward, or 33.3%. With foresight, the budget could earn 30 if spent at any time, and 20 if spent as planned.',
      '10 of reward, or 50.0%. That is how far it fell short of the best possible under the plan.',
    ]);
  });

  it('draws what happened, with the stopping time where the budget ran out', async () => {
    const page = await report(hasty('sale'));
    expect(await page.locator('figure h3').allInnerTexts()).toEqual([
      'Spend against plan: usd',
      'Ahead of plan, or behind',
      'Mix of actions',
      'Reasons for voids',
      'Price: usd',
      'Regret',
    ]);
    expect(await page.locator('.stop').count()).toBe(6);
    const spend = chart(page, 'Spend against plan');
    expect(await spend.evaluate(cornersOf, 'g.stop line')).toEqual([
      [10, 10],
      [10, 0],
    ]);
    expect(await spend.evaluate(cornersOf, 'g.area path')).toEqual(
      expect.arrayContaining([
        [0, 0],
        [5, 5],
        [10, 10],
        [40, 10],
      ]),
    );
    expect(await chart(page, 'Regret').evaluate(cornersOf, 'g.line path')).toEqual([
      [0, 0],
      [20, -5],
      [40, 10],
    ]);
    expect(await spend.locator('.tips title').last().textContent()).toBe('Round 39\nSpent: 10\nPlan: 9.792');
    expect(await chart(page, 'Mix of actions').locator('.legend').innerText()).toBe('show (25.0%)');
    expect(await chart(page, 'Reasons for voids').locator('.legend').innerText()).toBe(
      'Did not fit the budget (75.0%)',
    );
  });

  const names = range(6).map((i) => `advertiser ${i}`);
  const start = Date.parse('2026-03-08T00:00-05:00');
  const horizon = {
    start: '2026-03-08 00:00',
    end: '2026-03-09 00:00',
    timeZone: 'America/New_York',
    expectedRounds: 600,
  };
  const resources = Object.fromEntries(
    names.map((name, i) => [name, { budget: 20 * 100 ** i, maxCost: 100 ** i, decimals: 0 }]),
  );
  const sixResources = [
    open('six', { preset: 'adaptive', resources, horizon }, { time: start }),
    ...range(600).map((t) => ({
      ...request('six', `r${t}`, (t * 7) % 10, { [names[t % 6]]: String(100 ** (t % 6)) }, names[t % 6]),
      time: start + t * 138_000,
    })),
    close('six'),
  ];

  it.each([
    ['one resource', hasty('sale'), 6],
    ['six resources over a clock', sixResources, 16],
    ...['2026-03-08 00:01', '2026-03-08 00:50', '2026-03-23 00:00', '2026-10-01 00:00', '2032-01-01 00:00'].map(
      (end) => [
        `a clock that runs until ${end}`,
        [
          open('c', { horizon: { ...horizon, end } }, { time: start }),
          { ...request('c', 'r1'), time: start },
          close('c'),
        ],
        5,
      ],
    ),
    ['an empty campaign', [open('empty')], 1],
    [
      'a budget of zero',
      [open('zero', { resources: { usd: { budget: 0, maxCost: 1 } } }), request('zero', 'r1'), close('zero')],
      5,
    ],
  ])('lays out %s on a desk and on a phone', async (_, commands, charts) => {
    const page = await report(commands);
    expect(await page.locator('figure').count()).toBe(charts);
    for (const width of [1200, 760, 360]) {
      await page.setViewportSize({ width, height: 800 });
      expect(await page.evaluate(layoutFaults), `${width} wide`).toEqual([]);
    }
  });

  it('keeps markup in an id, a resource, an action, an actor and a note as text', async () => {
    const [id, resource, action, actor, note] = range(5).map((k) => `</title>"'><mark>${k}&amp;`);
    const page = await report([
      open(id, { resources: { [resource]: { budget: 1, maxCost: 1 } } }, { actor, note }),
      request(id, 'r1', 1, { [resource]: '1' }, action),
      command('pause', id, { id: 'p', note }),
    ]);
    expect(await page.locator('mark').count()).toBe(0);
    expect(await page.title()).toBe(`${id} · Paceline`);
    const text = await page.locator('body').innerText();
    for (const each of [id, resource, action, actor, note]) expect(text).toContain(each);
  });

  it('lists several campaigns, and links to each', async () => {
    const page = await report([...hasty('done'), open('rushing'), ...range(5).map((t) => request('rushing', `r${t}`))]);
    expect(await page.locator('td a').allInnerTexts()).toEqual(['rushing', 'done']);
    await page.getByRole('link', { name: 'done' }).click();
    expect(await page.locator(':target h1').innerText()).toBe('done closed');
  });
});
