/** Two admins at the same forms. With two gateways, each has their own. */
import { expect } from 'vitest';
import { at, TOKENS } from '../support/served.ts';
import { visit } from './browser.ts';

export const as = (name, more) => ({ httpCredentials: { username: 'anyone', password: TOKENS[name] }, ...more });

export async function fill(page, amount, lasts) {
  await page.getByLabel('New amount').fill(amount);
  await page.getByLabel(lasts).check();
}

export async function send(page) {
  const navigated = page.waitForEvent('load');
  await page.locator('form.change button').click();
  await navigated;
}

export async function twoPeopleAtOnce(server, other = server) {
  await server.open('contested', { horizon: { every: 1000 } });
  await Promise.all([server, other].map((each) => each.audited(at('contested'))));
  const budget = async () => (await server.get(at('contested', 'balance'))).body.resources.usd.budget;
  const [ann, bob] = await Promise.all([
    visit(`${server.url}/change?id=contested`, as('root')),
    visit(`${other.url}/change?id=contested`, as('colleague')),
  ]);

  await Promise.all([fill(ann, '20', 'This period only'), fill(bob, '30', 'This period only')]);
  await Promise.all([send(ann), send(bob)]);
  const isAnns = ann.url().includes('/campaign?');
  const [winner, loser, won] = isAnns ? [ann, bob, '20'] : [bob, ann, '30'];
  expect(await budget()).toBe(won);
  expect(await loser.getByRole('alert').innerText()).toContain('Nothing was changed: the form was out of date');
  expect(await loser.locator('main').innerText()).toContain(
    `is ${won} usd for this period only. Later periods have 10.`,
  );
  expect(await loser.locator('#latest-changes tbody tr').first().innerText()).toContain(isAnns ? 'root' : 'colleague');

  await fill(loser, '40', 'every later one');
  await send(loser);
  expect(await budget()).toBe('40');

  await winner.goBack();
  expect(await winner.getByLabel('New amount').inputValue()).toBe('');
  expect(await winner.locator('main').innerText()).toContain('The usd budget is 40 usd.');

  await server.send(at('contested', 'revise'), { resources: { usd: { budget: 50 } } });
  await fill(winner, '60', 'every later one');
  await send(winner);
  expect(await winner.getByRole('alert').innerText()).toContain('out of date');
  expect(await budget()).toBe('50');
}
