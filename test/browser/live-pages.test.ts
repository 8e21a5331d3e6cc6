import { command } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { inBrowser, visit } from './browser.ts';
import { close, hasty, open, range, request } from './campaigns.ts';
import { liveAudit } from './live-audit.ts';

const headline = (page) => page.locator('h2 + .headline').last().innerText();

inBrowser('the live pages', () => {
  it('follow a campaign as it is written, from the list to one request', async () => {
    const id = '../<b>a&b</b> #1?';
    const { url, send } = await liveAudit([open('calm'), open(id)]);
    const page = await visit(url);
    expect(await page.locator('h1').innerText()).toBe('2 campaigns, none off plan.');

    await send(range(11).map((t) => request(id, `<i>${t}`)));
    await page.reload();
    expect(await page.locator('tbody tr').first().innerText()).toContain('72.5% ahead');

    await page.getByRole('link', { name: id }).first().click();
    await page.waitForURL(/campaign\?/);
    expect(await headline(page)).toContain('Earned a reward of 10 so far');
    const reloadsAndFields = () =>
      Promise.all(['meta[http-equiv=refresh]', 'input:visible'].map((each) => page.locator(each).count()));
    expect(await reloadsAndFields()).toEqual([0, 1]);
    await page.getByRole('link', { name: 'Reload every' }).click();
    await page.waitForURL(/watch/);
    expect(await reloadsAndFields()).toEqual([1, 0]);
    await page.getByRole('link', { name: 'Stop reloading' }).click();
    await page.getByLabel('Request id').waitFor();

    await send([close(id)]);
    await expect.poll(async () => (await page.reload(), headline(page)), { timeout: 60_000 }).toContain('10, which is');

    await page.getByLabel('Request id').fill('<i>10');
    await page.getByRole('button', { name: 'Look up' }).click();
    await page.waitForURL(/request\?/);
    expect(await page.locator('h1').innerText()).toBe('Request <i>10');
    expect(await headline(page)).toBe('Void in place of show, because what was wanted did not fit the budget.');
  });

  it('show an overrun, an open hold and a rejection on a phone', async () => {
    const { url } = await liveAudit([
      open('c', { feedback: 'bandit', actions: ['call'] }),
      ...['r1', 'r2'].map((id) => command('request', 'c', { id })),
      command('outcome', 'c', { id: 'r1', cost: { usd: '12.5' }, reward: 1 }),
      command('outcome', 'c', { id: 'lost', cost: { usd: '1' } }),
    ]);
    const page = await visit(`${url}/campaign?id=c`, { width: 360 });
    const answer = await page.locator('main').innerText();
    for (const fact of ['past the usd budget by 2.5', 'hold 1 usd', '1 command had no effect'])
      expect(answer).toContain(fact);
    await page.goto(`${url}/request?id=lost`);
    expect(await page.locator('h2').innerText()).toBe('Rejections');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  it('take the token as a password', async () => {
    const token = 'a-token-for-this-test';
    const { url } = await liveAudit(hasty('sale'), { token });
    const page = await visit(url, { httpCredentials: { username: 'anyone', password: token } });
    expect(await page.locator('h1').innerText()).toBe('1 campaign, none off plan.');
  });
});
