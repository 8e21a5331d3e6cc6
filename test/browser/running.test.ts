/** Running campaigns from the pages of `paceline serve`. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { suiteFolder } from '../support/scratch.ts';
import { at, Served, TOKENS, tokensFlags } from '../support/served.ts';
import { inBrowser, visit } from './browser.ts';

const folder = suiteFolder();
const ODD = '<b>a&b</b> #1?+%';
const as = (name, more) => ({ httpCredentials: { username: 'anyone', password: TOKENS[name] }, ...more });
const balanceOf = async (server, id) => (await server.get(at(id, 'balance'))).body;

inBrowser('the pages of paceline serve', () => {
  let server;
  beforeAll(
    async () => (server = await Served.start(['--data', join(folder, 'data'), ...tokensFlags(folder)])) && undefined,
  );
  afterAll(() => server.stop());

  it('list 500 campaigns with those that need attention first, and filter them by label, on a phone too', async () => {
    const labelled = (k) => server.open(`sale-${k}`, { labels: { owner: k % 50 === 7 ? 'search' : 'ads' } });
    for (let k = 0; k < 500; k += 50) await Promise.all(Array.from({ length: 50 }, (_, each) => labelled(k + each)));
    const horizon = { start: '2026-06-01', every: 'day', expectedRounds: 100 };
    const caps = { team: { resource: 'usd', by: 'team', max: 8 } };
    await server.open('sale-hasty', { labels: { owner: 'search' }, clock: 'event', horizon, caps, alertAt: '50%' });
    await server.send(at('sale-hasty', 'decisions'), {
      id: 'r',
      time: '2026-06-02T06:00:00Z',
      context: { team: 'web' },
    });
    await server.send(at('sale-hasty', 'outcomes'), { id: 'r', cost: { usd: 5 } });
    await server.send(at('sale-57', 'decisions'));
    await server.audited('/v1/campaigns');

    const page = await visit(`${server.url}/?q=sale`, as('reader'));
    expect(await page.locator('.headline').innerText()).toBe('501 campaigns, 1 off plan, 1 with alerts.');
    await page.getByLabel('Filter by label').selectOption('owner=search');
    await page.getByRole('button', { name: 'Filter' }).click();
    await page.waitForURL(/label=/);
    expect(await page.locator('tbody tr').count()).toBe(11);
    expect(await page.locator('tbody tr').first().locator('td').allInnerTexts()).toEqual([
      ...['sale-hasty\nowner=search', '25.0% ahead', 'running', '5 of 10 usd\n50.0% in period 2'],
      ...['runs out 2026-06-02 12:00', '2026-06-02 06:00\nround 1', '0', '62.5%\nteam: web', 'running out\nthreshold'],
    ]);
    expect(await page.locator('tbody tr', { hasText: 'sale-57' }).innerText()).toMatch(/just now|minutes? ago/);
    await page.setViewportSize({ width: 360, height: 800 });
    expect(
      await page.evaluate(() => [
        document.documentElement.scrollWidth,
        document.querySelector('table').scrollWidth <= 360,
      ]),
    ).toEqual([360, true]);

    await page.getByRole('link', { name: 'sale-hasty' }).click();
    expect(await page.locator('section', { hasText: 'Alerts' }).innerText()).toContain('The usd budget reached 50%');
    expect(await page.locator('.controls').count()).toBe(0);
  });

  it('show readers who ask at once only what their own tokens and filters allow', async () => {
    await Promise.all(['own', 'owned-by-another'].map((id) => server.open(id)));
    await server.audited('/v1/campaigns');
    const asks = ['/?q=own', '/?q=owned', '/v1/campaigns'].flatMap((path) =>
      [TOKENS.reader, TOKENS.tenant].map((token) => server.get(path, { token })),
    );
    const showsOther = ({ body }) => JSON.stringify(body).includes('owned-by-another');
    expect((await Promise.all(asks)).map(showsOther)).toEqual([true, false, true, false, true, false]);
  });

  it('let an admin pause, resume and change a budget, under their own name', async () => {
    await server.open(ODD, { horizon: { every: 1000 } });
    const page = await visit(`${server.url}/campaign?${new URLSearchParams({ id: ODD })}`, as('root', { width: 360 }));
    await page.getByRole('button', { name: 'Pause' }).click();
    await page.getByRole('button', { name: 'Resume' }).waitFor();
    expect(await balanceOf(server, ODD)).toMatchObject({ status: 'paused' });
    await page.getByRole('button', { name: 'Resume' }).click();
    await page.getByRole('button', { name: 'Pause' }).waitFor();

    const change = async (budget) => {
      await page.getByRole('link', { name: 'Change a budget' }).click();
      await page.getByLabel('New budget').fill(budget);
      await page.getByLabel('Why').fill('<i>a busy day');
      await page.getByLabel('This period only').check();
      await page.getByRole('button', { name: 'Change usd' }).click();
    };
    await change('0.0000001');
    await page.getByText('Nothing was changed: resources.usd.budget').waitFor();
    await page.getByRole('link', { name: 'Back to' }).click();
    await change('25.50');
    await page.waitForURL(/campaign\?/);
    expect(await balanceOf(server, ODD)).toMatchObject({ status: 'running', resources: { usd: { budget: '25.5' } } });
    const latest = await page.locator('section', { hasText: 'Latest changes' }).locator('tbody tr').first().innerText();
    expect(latest).toMatch(/^revise\t.*\troot\t<i>a busy day\t.*"thisPeriodOnly":true/);
  });

  it("take no form from another site, though the browser has an admin's password", async () => {
    await server.open('target');
    const form = `<form method="post" action="${server.url}/change"><input name="type" value="pause"><input name="campaign" value="target"><button>Go</button></form>`;
    const other = createServer((_, response) => response.setHeader('content-type', 'text/html').end(form)).listen(
      0,
      '127.0.0.1',
    );
    onTestFinished(() => void other.close().closeAllConnections());
    await once(other, 'listening');
    const page = await (await visit(server.url, as('root'))).context().newPage();
    await page.goto(`http://127.0.0.1:${other.address().port}`);
    await page.getByRole('button').click();
    await page.getByText('a page of another site may not use this server').waitFor();
    expect(await balanceOf(server, 'target')).toMatchObject({ status: 'running' });
  });

  it('explain a decision in words: what was expected, what was in the way, and what the price means', async () => {
    const resources = { usd: { budget: 100, maxCost: 3, startPrice: 0.1 } };
    const caps = { team: { resource: 'usd', by: 'team', max: 2 } };
    await server.open('why', { feedback: 'upfront', preset: 'adaptive', actions: undefined, resources, caps });
    const options = [
      { action: 'large', reward: 0.9, cost: { usd: 3 } },
      { action: 'small', reward: 0.5, cost: { usd: 1 } },
    ];
    await server.send(at('why', 'decisions'), { id: 'stated', options, context: { team: 'web' } });
    await server.open('learned', { preset: 'adaptive', resources, horizon: { rounds: 20 } });
    await server.send(at('learned', 'decisions'), { id: 'first' });
    await server.send(at('learned', 'outcomes'), { id: 'first', cost: { usd: 2 }, reward: 0.75 });
    for (const id of ['second', 'forecast']) await server.send(at('learned', 'decisions'), { id });
    await server.audited('/v1/campaigns');

    const page = await visit(`${server.url}/request?id=stated`, as('reader'));
    expect(await page.locator('section > p:not(.terms)').allInnerTexts()).toEqual([
      'Granted small in place of large, because what was wanted did not fit a cap (team).',
      'large would earn 0.9 and cost 3 usd, so it had to earn 0.3 to be worth its cost. small would earn 0.5 and cost 1 usd, so it had to earn 0.1 to be worth its cost.',
      'large needed room for 3 usd, and the cap team for web had too little left.',
      'To keep to the plan, each usd had to earn a reward of 0.1. That is the price: a bar to clear, and never a charge.',
    ]);
    await page.goto(`${server.url}/request?id=forecast`);
    expect(await page.locator('section').innerText()).toContain('call was expected to earn 0.75 and cost 2 usd');
  });

  it('explain corrected estimates, money kept for a fallback, and another action taken', async () => {
    const resources = { usd: { budget: 21, maxCost: 3, startPrice: 0.01 } };
    const actions = { large: {}, small: { maxCost: { usd: 1 } } };
    const keys = { feedback: 'estimated', preset: 'adaptive', fallback: 'small', horizon: { rounds: 20 } };
    await server.open('kept', { ...keys, actions, resources });
    const options = [
      { action: 'large', reward: 0.9, cost: { usd: 2 } },
      { action: 'small', reward: 0.1, cost: { usd: 1 } },
    ];
    await server.send(at('kept', 'decisions'), { id: 'failover', options });
    await server.send(at('kept', 'outcomes'), { id: 'failover', taken: 'large', cost: { usd: 2 } });
    await server.audited('/v1/campaigns');

    const text = await (await visit(`${server.url}/request?id=failover`, as('reader'))).locator('section').innerText();
    expect(text).toContain('the usd budget had too little left, beyond anything kept back for small.');
    expect(text).toContain('The caller took large instead.');
    expect(text).toContain("These are the request's estimates");
  });
});
