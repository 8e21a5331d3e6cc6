/** One `paceline serve` process, and calls to it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { BIN } from './cli.ts';

export const TOKENS = {
  root: 'token-of-the-admin-1',
  app: 'token-of-the-caller-2',
  reader: 'token-of-the-viewer-3',
  tenant: 'token-of-the-tenant-4',
  colleague: 'token-of-the-admin-5',
};

/** `tenant` is an admin of the campaign `own` alone. */
export function tokensFlags(folder) {
  const roles = {
    root: 'admin',
    colleague: 'admin',
    app: 'caller',
    reader: 'viewer',
    tenant: 'admin, campaigns: [own]',
  };
  const lines = Object.entries(roles).map(
    ([name, role]) => `- { name: ${name}, token: ${TOKENS[name]}, role: ${role} }\n`,
  );
  writeFileSync(join(folder, 'tokens.yaml'), lines.join(''));
  return ['--tokens-file', join(folder, 'tokens.yaml')];
}

export const at = (campaign, route = '') => `/v1/campaigns/${encodeURIComponent(campaign)}${route && `/${route}`}`;

/** First come, first served, with a budget of 10 and holds of 3. */
export const campaignFile = (id, more = {}) => ({
  id,
  feedback: 'bandit',
  preset: 'asap',
  maxReward: 1,
  resources: { usd: { budget: 10, maxCost: 3 } },
  actions: ['call'],
  horizon: { rounds: 1_000_000 },
  ...more,
});

export class Served {
  output = '';

  static async start(args, env = process.env) {
    const served = new Served();
    const port = args.includes('--port') ? [] : ['--port', '0'];
    const child = (served.child = spawn(process.execPath, [BIN, 'serve', ...args, ...port, '--json'], { env }));
    const kill = () => child.kill('SIGKILL');
    process.once('exit', kill);
    served.closed = once(child, 'close').finally(() => process.off('exit', kill));
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (served.output += text));
    const line = await Promise.race([
      once(createInterface({ input: child.stdout }), 'line'),
      served.closed.then(() => null),
    ]);
    if (!line) throw new Error(`paceline serve did not start: ${served.output}`);
    return Object.assign(served, JSON.parse(line[0]));
  }

  /** A body that is a string goes as it is. */
  async ask(method, path, body, { token = TOKENS.root, headers = {} } = {}) {
    const response = await fetch(this.url + path, {
      method,
      body: body === undefined || typeof body === 'string' ? body : JSON.stringify(body),
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }), ...headers },
      redirect: 'manual',
    });
    const isJson = response.headers.get('content-type').includes('json');
    return {
      status: response.status,
      headers: response.headers,
      body: await (isJson ? response.json() : response.text()),
    };
  }

  get(path, options) {
    return this.ask('GET', path, undefined, options);
  }

  post(path, body, options) {
    return this.ask('POST', path, body, options);
  }

  /** The body of a POST that must succeed. */
  async send(path, body, options) {
    const answer = await this.post(path, body, options);
    if (answer.status !== 200) throw new Error(`${path} answered ${answer.status}: ${JSON.stringify(answer.body)}`);
    return answer.body;
  }

  open(id, more) {
    return this.send('/v1/campaigns', campaignFile(id, more));
  }

  /** A read of the audit, once it has caught up. */
  async audited(path, options) {
    for (;;) {
      const answer = await this.get(path, options);
      if (!answer.headers.has('paceline-audit') && answer.status !== 503) return answer.body;
    }
  }

  async stop(signal = 'SIGKILL') {
    this.child.kill(signal);
    return (await this.closed)[0];
  }
}
