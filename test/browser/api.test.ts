import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { summarize } from '@paceline/audit';
import { writeReport } from '@paceline/console/report';
import { serveAudit } from '@paceline/console/server';
import { command } from '@paceline/schemas';
import { describe, expect, it, onTestFinished } from 'vitest';
import { auditedRun } from '../support/audited-run.ts';
import { BIN, paceline as run } from '../support/cli.ts';
import { hasty, open, range, request } from './campaigns.ts';
import { liveAudit } from './live-audit.ts';

const paceline = (...args) => run(args);
const json = async (url) => (await fetch(url)).json();
const TOKEN = 'a-token-for-this-test';

describe('the JSON API', () => {
  it('lists campaigns a page at a time, with those off plan first', async () => {
    const { url } = await liveAudit([
      ...range(230).map((k) => open(`calm-${k}`)),
      ...[open('slow'), ...range(8).map((t) => request('slow', `r${t}`, 0))],
      ...[open('fast'), ...range(4).map((t) => request('fast', `r${t}`))],
      ...[open('over'), command('adjust', 'over', { id: 'a', cost: { usd: '11' } })],
    ]);
    const { campaigns, ...counts } = await json(`${url}/api/campaigns`);
    expect(counts).toEqual({ total: 233, offPlan: 3, alerting: 2, page: 1, labels: [] });
    expect(campaigns).toHaveLength(100);
    expect(campaigns.slice(0, 4).map(({ campaign, gap }) => [campaign, gap])).toEqual([
      ['over', 1.1],
      ['fast', expect.closeTo(0.3)],
      ['slow', expect.closeTo(-0.2)],
      ['calm-0', 0],
    ]);
    expect((await json(`${url}/api/campaigns?page=3`)).campaigns).toHaveLength(33);
    expect((await json(`${url}/api/campaigns?q=CALM-22`)).total).toBe(11);
    expect((await json(`${url}/api/campaigns?q=%25'`)).total).toBe(0);
  });

  it('gives all that is known of a request, in one campaign or in any', async () => {
    const { url } = await liveAudit([...hasty('a'), ...hasty('b')]);
    expect((await json(`${url}/api/request?id=r3`)).decisions.map(({ campaign }) => campaign).sort()).toEqual([
      'a',
      'b',
    ]);
    expect((await json(`${url}/api/request?id=r3&campaign=b`)).decisions).toMatchObject([
      {
        campaign: 'b',
        round: 3,
        action: 'show',
        reason: 'chosen',
        reward: 1,
        spend: [{ resource: 'usd', amount: 1, kind: 'settle' }],
        holds: [],
      },
    ]);
  });

  it("gives a campaign's spend as JSON and as CSV, and says what is wrong with a grouping", async () => {
    const { url } = await liveAudit(hasty('a'));
    expect(await json(`${url}/api/spend?id=a&by=action`)).toEqual([
      { action: 'show', resource: 'usd', spent: '10.000000' },
    ]);
    expect(await (await fetch(`${url}/spend?format=csv`)).text()).toBe('campaign,resource,spent\na,usd,10.000000\n');
    expect(await json(`${url}/api/spend?id=a&by=acton`)).toEqual({
      error: expect.stringContaining('did you mean "action"'),
    });
  });

  it('only reads, takes no SQL, and says what is wrong with an address', async () => {
    const { url, warnings } = await liveAudit(hasty('a'));
    const statusOf = async (path, method) => (await fetch(url + path, { method })).status;
    const paths = ['/api/query?sql=SELECT+1', '/api/campaign?id=b', '/api/request?id=b', '/api/campaign', '/?page=0'];
    expect(await Promise.all(paths.map((path) => statusOf(path)))).toEqual([404, 404, 404, 400, 400]);
    expect(await statusOf('/api/campaigns', 'POST')).toBe(405);
    expect(await json(`${url}/api/campaign?id=b`)).toEqual({ error: 'There is no campaign "b".' });
    expect((await fetch(url)).headers.get('content-security-policy')).toMatch(
      /^default-src 'none'; style-src 'sha256-/,
    );
    expect(warnings).toEqual([]);
  });

  it('answers only to a loopback name while it has no token', async () => {
    const { url } = await liveAudit(hasty('a'));
    const statusAs = async (host) => (await once(get(url, { headers: { host } }), 'response'))[0].resume().statusCode;
    expect(await Promise.all(['localhost:8000', '[::1]', 'audit.example', '127.0.0.1.example'].map(statusAs))).toEqual([
      200, 200, 403, 403,
    ]);
  });

  it('outlasts a database that goes missing for a while', async () => {
    const { db } = await auditedRun(hasty('a'));
    const warnings = [];
    const server = await serveAudit(db, { host: '127.0.0.1', port: 0, warn: (message) => warnings.push(message) });
    onTestFinished(() => server.close());
    renameSync(db, `${db}.aside`);
    expect((await fetch(server.url)).status).toBe(503);
    expect(warnings).toEqual([expect.stringContaining('does not exist')]);
    renameSync(`${db}.aside`, db);
    expect((await json(`${server.url}/api/campaign?id=a`)).summary).toEqual(summarize(db)[0]);
  });
});

describe('the commands', () => {
  it('audit serve asks for the token in its file, refuses a busy port, and stops cleanly', async () => {
    const { db } = await auditedRun(hasty('a'));
    writeFileSync(`${db}.token`, `${TOKEN}\n`);
    const server = spawn(process.execPath, [
      BIN,
      'audit',
      'serve',
      '--db',
      db,
      '--port',
      '0',
      '--token-file',
      `${db}.token`,
      '--json',
    ]);
    onTestFinished(() => server.kill());
    const url = new URL(JSON.parse((await once(server.stdout, 'data'))[0]).url);
    expect(url.hostname).toBe('127.0.0.1');
    const statusWith = async (authorization) => (await fetch(url, { headers: { authorization } })).status;
    expect(await Promise.all(['', `Bearer ${TOKEN}x`, `Bearer ${TOKEN}`].map(statusWith))).toEqual([401, 401, 200]);
    expect(paceline('audit', 'serve', '--db', db, '--port', url.port)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('is in use'),
    });
    server.kill('SIGTERM');
    expect(await once(server, 'exit')).toEqual([0, null]);
  });

  it('audit report writes beside the database, and never over it', async () => {
    const { db } = await auditedRun([...hasty('spring'), ...hasty('summer')]);
    expect(paceline('audit', 'report', '--db', db, '--campaign', 'summer').status).toBe(0);
    expect(readFileSync(join(db, '../report.html'), 'utf8')).toContain('<title>summer · Paceline');
    const refusal = (text) => ({ status: 2, stderr: expect.stringContaining(text) });
    expect(paceline('audit', 'report', '--db', db, '--campaign', 'sumer')).toMatchObject(
      refusal('did you mean "summer"'),
    );
    expect(paceline('audit', 'report', '--db', db, '--out', db)).toMatchObject(refusal('is not a web page'));
    expect(summarize(db)).toHaveLength(2);
  });
});

it('keeps a report under 2 MB however many campaigns and resources there are', async () => {
  const resources = Object.fromEntries(range(32).map((i) => [`${i}`.padEnd(128, '"'), { budget: 1, maxCost: 1 }]));
  const ids = range(6).map((k) => `c${k}`);
  const { db } = await auditedRun(
    ids.flatMap((id) => [open(id, { resources }), ...range(40).map((t) => request(id, `r${t}`, 1, {}))]),
  );
  await writeReport(db, `${db}.html`);
  expect(statSync(`${db}.html`).size).toBeLessThan(2_000_000);
  expect(readFileSync(`${db}.html`, 'utf8')).toMatch(/This file lists 6, and has the first [1-5] in full/);
});
