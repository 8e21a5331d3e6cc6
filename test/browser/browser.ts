/** The system's Chromium, with pages that fail a test on any error or outside request. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, describe, expect, onTestFinished } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const executablePath = NAMES.flatMap((name) =>
  process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
).find((path) => existsSync(path));

let launched;

export function inBrowser(title, tests) {
  if (!executablePath) {
    const missing = `none of ${NAMES.join(', ')} is on PATH`;
    if (process.env.CI) throw new Error(`the browser tests cannot run: ${missing}`);
    process.stderr.write(`\nSKIPPED: ${title}, since ${missing}\n\n`);
  }
  describe.skipIf(!executablePath)(title, () => {
    afterAll(async () => (await launched)?.close());
    tests();
  });
}

export async function visit(url, { width = 1200, ...options } = {}) {
  const browser = await (launched ??= chromium.launch({ executablePath }));
  const context = await browser.newContext({ viewport: { width, height: 800 }, ...options });
  const page = await context.newPage();
  const faults = [];
  const home = url.startsWith('file:') ? url : new URL(url).origin;
  page.on('console', (message) => message.text().includes('status of 40') || faults.push(message.text()));
  page.on(
    'request',
    (request) =>
      request
        .url()
        .replace(/\/\/[^/]*@/, '//')
        .startsWith(home) || faults.push(request.url()),
  );
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}
