import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeEach, expect, it } from 'vitest';
import { inBrowser, visit } from '../../browser/browser.ts';
import { paceline as run } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { auctions, calls, csvOf } from './worlds.ts';

let folder;
beforeEach(() => void (folder = scratchFolder()));

const paceline = (line) => run(`${line} --campaign c.json`.split(' '), { cwd: folder });
const json = (line) => JSON.parse(paceline(`${line} --json`).stdout);

function write(world, more = {}) {
  const { whole, left } = csvOf(world);
  const files = { 'whole.csv': whole, 'left.csv': left, 'c.json': JSON.stringify({ ...world.document, ...more }) };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

it('gives the result of a replay for a whole log, over its periods, beside what was chosen', () => {
  const world = calls(1, { rounds: 300 });
  write(world, { feedback: 'upfront', horizon: { every: 100 }, resources: { usd: { budget: 4000, maxCost: 1000 } } });
  const { reward } = json('replay whole.csv --out run');
  const { actual, estimates, cautions } = json('evaluate whole.csv');
  const spent = world.traffic.reduce((sum, { seen }) => sum + Number(seen.cost.usd), 0);
  expect([estimates, actual.spent, cautions]).toMatchObject([
    [{ reward, low: reward, high: reward }],
    { usd: `${spent}` },
    [],
  ]);
  expect(Number(estimates[0].spent.usd)).toBeGreaterThan(2 * 4000);
});

it('sends a log of chosen actions from replay and compare to evaluate, and writes nothing', () => {
  write(calls(1, { rounds: 300 }));
  for (const line of ['replay left.csv --out run', 'compare left.csv'])
    expect(paceline(line)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('paceline evaluate'),
    });
  expect(existsSync(join(folder, 'run'))).toBe(false);
});

it('replays single options as offers, without calling the result a share of anything', () => {
  write(calls(1, { rounds: 300 }), { feedback: 'upfront' });
  const { status, stdout, stderr } = paceline('replay left.csv --out run');
  expect([status, stderr]).toEqual([0, expect.stringContaining('paceline evaluate')]);
  expect(stdout).toMatch(/Regret +unknown/);
  expect(stdout).not.toContain('benchmark');
  const report = readFileSync(join(folder, 'run/report.html'), 'utf8');
  expect([report.includes('of the best'), report.includes('see paceline evaluate')]).toEqual([false, true]);
  const audit = (...words) => run(['audit', ...words, '--db', 'run/audit.db'], { cwd: folder });
  audit('report', '--out', 'again.html');
  expect(readFileSync(join(folder, 'again.html'), 'utf8')).toBe(report);
  expect(audit('summary').stdout).toMatch(/Regret +unknown/);
  expect(json('replay left.csv --out run --force').warnings).toEqual([expect.stringContaining('paceline evaluate')]);
});

inBrowser('the page of an evaluation', () => {
  it('shows what was earned beside each estimate, on a narrow screen, with names as text', async () => {
    write(auctions(1, { rounds: 300 }), { id: '<b>&sale', caps: { wins: { max: 1000 } } });
    const { actual, estimates } = json('evaluate left.csv --budgets 1,0.5,20 --out page.html');
    const page = await visit(pathToFileURL(join(folder, 'page.html')).href, { width: 380 });
    const rewards = await page.locator('section:first-of-type td:nth-child(2)').allTextContents();
    const shown = [actual, estimates[1], estimates[0]].map(({ reward }) => String(Number(reward.toPrecision(4))));
    expect(rewards).toEqual([...shown, 'unknown']);
    expect(await page.locator('#cautions').innerText()).toContain('Caps are not scaled with the budget');
    expect(await page.locator('h1').textContent()).toBe('<b>&sale');
    expect(await page.locator('figure g:is(.line, .dashed) path').count()).toBe(4);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(380);
    expect(paceline('evaluate left.csv --out left.csv --force').stderr).toContain('is one of the inputs');
  });
});
