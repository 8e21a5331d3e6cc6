/** Running campaigns from the pages of `paceline serve`. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { connect } from '../../services/cli/dist/index.js';
import { suiteFolder } from '../support/scratch.ts';
import { at, Served, TOKENS, tokensFlags } from '../support/served.ts';
import { inBrowser, visit } from './browser.ts';
import { proxied } from './proxy.ts';
import { as, fill, send, twoPeopleAtOnce } from './two-people.ts';

const folder = suiteFolder();
const ODD = '<b>a&b</b> #1?+%';
const balanceOf = async (server, id) => (await server.get(at(id, 'balance'))).body;

/** The team `web` has been refused, as r2, with 1 of its 5 left. */
async function openWithBlockedTeam(server, id) {
  const horizon = { start: '2026-06-01', every: 'day', timeZone: 'America/New_York', expectedRounds: 100 };
  await server.open(id, { clock: 'event', horizon, caps: { team: { resource: 'usd', by: 'team', max: 5 } } });
  const ask = { time: '2026-06-02T16:00:00Z', context: { team: 'web' } };
  await server.send(at(id, 'decisions'), { id: 'r1', ...ask });
  await server.send(at(id, 'outcomes'), { id: 'r1', cost: { usd: 4 } });
  await server.send(at(id, 'decisions'), { id: 'r2', ...ask });
  await server.audited(at(id));
}

/** Whatever reaches past the right edge, or has to be scrolled sideways. */
function overflows() {
  const isOver = (each) => each.getBoundingClientRect().right > innerWidth || each.scrollWidth > each.clientWidth + 1;
  return [...document.querySelectorAll('html, .scroll, form, button')]
    .filter(isOver)
    .map((each) => each.outerHTML.slice(0, 200));
}

inBrowser('the pages of paceline serve', () => {
  let server;
  beforeAll(
    async () => (server = await Served.start(['--data', join(folder, 'data'), ...tokensFlags(folder)])) && undefined,
  );
  afterAll(() => server.stop());

  it('list 300 campaigns with those that need attention first, and filter them by label', async () => {
    const labelled = (k) => server.open(`sale-${k}`, { labels: { owner: k % 50 === 7 ? 'search' : 'ads' } });
    for (let k = 0; k < 300; k += 50) await Promise.all(Array.from({ length: 50 }, (_, each) => labelled(k + each)));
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
    expect(await page.locator('h1').innerText()).toBe('301 campaigns, 1 off plan, 1 with alerts.');
    await page.getByLabel('Label').fill('owner=search');
    await page.getByRole('button', { name: 'Filter' }).click();
    await page.waitForURL(/label=/);
    expect(await page.locator('tbody tr').count()).toBe(7);
    expect(await page.locator('tbody tr').first().locator('td').allInnerTexts()).toEqual([
      ...[
        'sale-hasty\nowner=search',
        'running',
        'running out\nthreshold',
        '5 of 10 usd\n50.0% in period 2',
        '25.0% ahead',
      ],
      ...['runs out 2026-06-02 12:00 UTC', '1 of 1\n2026-06-02 06:00 UTC', '62.5%\nteam: web'],
    ]);
    expect(await page.locator('tbody tr', { hasText: 'sale-57' }).innerText()).toMatch(/just now|minutes? ago/);

    await page.getByRole('link', { name: 'sale-hasty' }).first().click();
    expect(await page.locator('#needs-attention').innerText()).toContain('run out at 2026-06-02 12:00 UTC');
    expect(await page.locator('.who').innerText()).toBe('reader, viewer Sign out');
    expect(await page.locator('a[href^=change]').count()).toBe(0);
  });

  it('show readers who ask at once only what their own tokens and filters allow', async () => {
    await openWithBlockedTeam(server, 'owned-by-another');
    await server.audited('/v1/campaigns');
    const asks = ['/?q=own', '/?q=owned', '/keys', '/spend', '/v1/campaigns'].flatMap((path) =>
      [TOKENS.reader, TOKENS.tenant].map((token) => server.get(path, { token })),
    );
    const showsOther = ({ body }) => JSON.stringify(body).includes('owned-by-another');
    expect((await Promise.all(asks)).map(showsOther)).toEqual(asks.map((_, k) => k % 2 === 0));
  });

  it('take one of two changes that are sent at once, and none that would undo a change unseen', () =>
    twoPeopleAtOnce(server));

  it('pause once however often it is clicked, and resume', async () => {
    await server.open(ODD);
    const page = await visit(`${server.url}/campaign?${new URLSearchParams({ id: ODD })}`, as('root'));
    await page.getByRole('link', { name: 'Pause' }).click();
    await page.getByLabel('Why').fill('<i>an incident');
    const sameAgain = await page
      .locator('form.change')
      .evaluate((form) => [form.action, Object.fromEntries(new FormData(form))]);
    const { x, y } = await page.getByRole('button', { name: 'Pause' }).boundingBox();
    await send(page);
    await page.mouse.click(x + 5, y + 5);
    expect((await page.request.post(sameAgain[0], { form: sameAgain[1], maxRedirects: 0 })).status()).toBe(303);
    expect(await balanceOf(server, ODD)).toMatchObject({ status: 'paused' });
    expect(await page.locator('#latest-changes tbody tr').allInnerTexts()).toEqual([
      expect.stringMatching(/^pause\t.*\troot\t<i>an incident/),
      expect.stringMatching(/^open/),
    ]);
    await page.getByRole('link', { name: 'Resume' }).click();
    await send(page);
    expect((await page.request.post(sameAgain[0], { form: sameAgain[1] })).status()).toBe(409);
    expect(await balanceOf(server, ODD)).toMatchObject({ status: 'running' });
  });

  it('lead from an alert to why a team is blocked, and raise its limit, by the keyboard alone', async () => {
    await openWithBlockedTeam(server, 'keyed');
    const page = await visit(`${server.url}/?q=keyed`, as('root'));
    async function tabTo(label) {
      const focused = () => (document.activeElement.labels?.[0] ?? document.activeElement).innerText.trim();
      for (let presses = 0; !(await page.evaluate(focused)).startsWith(label); presses++) {
        expect(presses, label).toBeLessThan(30);
        await page.keyboard.press('Tab');
      }
    }
    async function follow(label) {
      await tabTo(label);
      await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
    }
    await follow('The key');
    expect(await page.locator('section').first().innerText()).toMatch(
      /^web, in team, is blocked: it has 1 usd left, too little for the request that it last refused.\s+Its limit runs until 2026-06-03 00:00 EDT./,
    );
    await follow('Change its limit');
    await tabTo('New amount');
    await page.keyboard.type('9');
    await tabTo('This period only');
    await page.keyboard.press('Space');
    await follow('Change the limit');
    expect(await page.locator('section').first().innerText()).toMatch(
      /has 5 usd left.*for this period only, and returns to 5\./s,
    );
    await follow('r2');
    expect(await page.locator('.why').first().innerText()).toContain('had room for 1 of its 5 usd then');
  });

  it('fit every page on a phone, and keep what was typed in a form that comes back', async () => {
    const id = `phone-${'x'.repeat(100)}`;
    await openWithBlockedTeam(server, id);
    const key = `id=${id}&cap=team&key=web`;
    const page = await visit(`${server.url}/?q=phone`, as('root', { width: 320 }));
    const paths = [`campaign?id=${id}`, 'keys', `key?${key}`, `spend?id=${id}&by=day,team&period=2`, `request?id=r2`];
    for (const path of ['?q=phone', ...paths, `change?id=${id}&to=pause`, `change?${key}`]) {
      expect((await page.goto(`${server.url}/${path}`)).status()).toBe(200);
      expect(await page.evaluate(overflows), path).toEqual([]);
    }
    await fill(page, '1,000', 'every later one');
    await send(page);
    expect(await page.getByRole('alert').innerText()).toContain('with no commas');
    expect(await page.getByLabel('New amount').inputValue()).toBe('1,000');
    expect(await page.getByLabel('every later one').isChecked()).toBe(true);
  });

  it('work under a path of a TLS proxy, from signing in to a CSV, a change and signing out', async () => {
    await openWithBlockedTeam(server, 'proxied');
    const home = await proxied(server.url, '/tools/paceline/');
    // The password is given once, as a person would, and then only the browser remembers it.
    const page = await visit(home.replace('//', `//anyone:${TOKENS.root}@`), { ignoreHTTPSErrors: true });
    await page.goto(`${home}campaign?id=proxied`);
    await page.getByRole('link', { name: 'Spend', exact: true }).click();
    await page.getByRole('link', { name: 'team', exact: true }).click();
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: 'CSV' }).click(),
    ]);
    expect(readFileSync(await download.path(), 'utf8')).toBe('team,resource,spent\nweb,usd,4.000000\n');
    await page.getByRole('link', { name: 'Change a budget' }).click();
    await fill(page, '25.50', 'every later one');
    await send(page);
    expect([page.url(), await page.locator('.headline').first().innerText()]).toEqual([
      `${home}campaign?id=proxied`,
      'Spent 4 of 25.50 usd in period 2.',
    ]);
    const statusOf = async (go) =>
      (await Promise.all([page.waitForResponse(() => true), go().catch(() => null)]))[0].status();
    expect(await statusOf(() => page.getByRole('link', { name: 'Sign out' }).click())).toBe(401);
    expect(await statusOf(() => page.goto(`${home}campaigns`))).toBe(401);
  });

  it('show who holds a lease, one that expired until it comes back, and no ranking for what a holder decided', async () => {
    const horizon = { start: '2026-06-01', every: 'day', timeZone: 'America/New_York', expectedRounds: 100 };
    const resources = { usd: { budget: 1000, maxCost: 1 } };
    await server.open('lent', { feedback: 'upfront', actions: undefined, clock: 'event', horizon, resources });
    const client = await connect({ url: server.url, token: TOKENS.app });
    onTestFinished(() => client.disconnect());
    const second = (count) => Date.parse('2026-06-01T16:00:00Z') + 1000 * count;
    const leaseAs = (name) => client.lease(['lent'], { name, time: second(0) });
    const [busy, lost] = [await leaseAs('busy'), await leaseAs('<b>lost')];
    const offer = (id, reward) => ({
      id,
      time: second(1),
      options: [{ action: 'show', reward, cost: { usd: '0.25' } }],
    });
    const answers = [offer('spent', 1), offer('passed', 0)].map((each) => busy.decide('lent', each).action);
    expect(answers).toEqual(['show', 'void']);
    for (const count of [20, 45]) await busy.sync({ time: second(count) });
    await server.audited(at('lent'));

    const page = await visit(`${server.url}/campaign?id=lent`, as('reader', { width: 320 }));
    const { held, spent } = (await balanceOf(server, 'lent')).resources.usd;
    const cells = (heading) => page.locator(`#leases td[data-heading="${heading}"]`).allTextContents();
    expect(await Promise.all(['Status', 'Holds', 'Charged', 'Granted', 'Last sync'].map(cells))).toEqual([
      ['expired', 'open'],
      ['', `${held} usd`],
      [`${spent - 0.25} usd`, ''],
      ['0 of 0', '1 of 2'],
      ['2026-06-01 12:00:00 EDT', '2026-06-01 12:00:45 EDT'],
    ]);
    expect(await page.locator('.concerns').innerText()).toMatch(
      /"<b>lost" has not synced since 2026-06-01 12:00 EDT.*Check that the holder runs/s,
    );
    expect(await page.locator('#money').innerText()).toContain('Holders granted 1 of 2');
    expect(await page.evaluate(overflows)).toEqual([]);

    await lost.sync({ time: second(50) });
    await server.audited(at('lent'));
    await page.reload();
    expect([await page.locator('.concerns').count(), await cells('Status')]).toEqual([0, ['open', 'open']]);

    await page.goto(`${server.url}/request?id=spent`);
    expect(await page.locator('.headline, .why').allInnerTexts()).toEqual([
      'It cost 0.25 usd.',
      'The holder busy reported it through its lease, so no ranking or price is on record.',
    ]);
    expect((await page.goto(`${server.url}/request?id=passed`)).status()).toBe(404);
  });

  it("take no form from another site, though the browser has an admin's password", async () => {
    await server.open('target');
    const form = `<form method="post" action="${server.url}/change?id=target&to=pause"><input name="seen" value="false"><button>Go</button></form>`;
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
    expect(await page.locator('.headline, .why').allInnerTexts()).toEqual([
      'Granted small in place of large, because a cap refused what was wanted.',
      'large needed room for 3 usd. The cap team for web had room for 2 of its 2 usd then.',
      'large would earn 0.9 and cost 3 usd. At the prices, its cost came to a reward of 0.3.',
      'small would earn 0.5 and cost 1 usd. At the prices, its cost came to a reward of 0.1.',
      'Each usd had a price of 0.1 in reward. A price is a bar to clear, and never a charge.',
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
    expect(text).toContain('room for 21 of its 21 usd then. It was keeping that for the fallback, small.');
    expect(text).toContain('The caller took large instead.');
    expect(text).toContain("These are the request's estimates");
  });
});
