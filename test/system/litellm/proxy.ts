/** LiteLLM's real proxy, which can reach nothing but loopback. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../../infra/broker/ports.ts';
import { pythonWith } from '../../support/python.ts';
import { installPackage } from '../python/tools.ts';
import { PRICES } from './provider.ts';

const requirements = readFileSync(join(import.meta.dirname, 'requirements.txt'), 'utf8').match(/^\w.*/gm);
const python = pythonWith(...requirements);

const LOCAL_COPIES = [
  'MODEL_COST_MAP',
  'ANTHROPIC_BETA_HEADERS',
  'AUTOROUTER_PRESETS',
  'BLOG_POSTS',
  'POLICY_TEMPLATES',
];

/** Writes a `litellm` command into the folder. Its whole environment is here, so it has none of the machine's keys. */
export async function installLitellm(folder, provider) {
  const { stdout: interpreter } = await python(['-c', 'import sys; print(sys.executable, end="")']);
  const env = {
    ...(await installPackage(python, folder)),
    ...Object.fromEntries(LOCAL_COPIES.map((name) => [`LITELLM_LOCAL_${name}`, 'True'])),
    HOME: folder,
    http_proxy: provider.url,
    https_proxy: provider.url,
    no_proxy: '127.0.0.1',
    AIOHTTP_TRUST_ENV: 'True',
    LITELLM_MODE: 'PRODUCTION',
  };
  const variables = Object.entries(env).map(([name, value]) => `${name}='${value}'`);
  const command = `'${interpreter}' -c 'import litellm; litellm.run_server()'`;
  writeFileSync(join(folder, 'litellm'), `#!/bin/sh\nexec env -i ${variables.join(' ')} ${command} "$@"\n`, {
    mode: 0o755,
  });
  copyFileSync(join(import.meta.dirname, 'auth.py'), join(folder, 'auth.py'));
}

const ANTHROPIC = ['claude', 'refusing'];

/** With no `paceline`, it has no callback. */
export function configFor(provider, paceline) {
  const deployment = ([name, [input, output]]) => ({
    model_name: name,
    litellm_params: {
      model: `${ANTHROPIC.includes(name) ? 'anthropic' : 'openai'}/${name}`,
      api_base: ANTHROPIC.includes(name) ? provider.url : `${provider.url}/v1`,
      api_key: 'of-the-provider',
      input_cost_per_token: input / 1e9,
      output_cost_per_token: output / 1e9,
      max_retries: 0,
      ...(name === 'slow' && { timeout: 1 }),
    },
  });
  return {
    model_list: Object.entries(PRICES).map(deployment),
    router_settings: {
      num_retries: 0,
      disable_cooldowns: true,
      fallbacks: [{ flaky: ['large'] }, { halting: ['small'] }, { refusing: ['claude'] }],
    },
    litellm_settings: {
      cache: true,
      cache_params: { type: 'local', mode: 'default_off' },
      ...(paceline && { callbacks: ['paceline.litellm'] }),
    },
    general_settings: { custom_auth: 'auth.check', master_key: `sk-${crypto.randomUUID()}` },
    callback_settings: { paceline },
  };
}

export class Proxy {
  output = '';

  static async start(folder, config) {
    const [proxy, port] = [new Proxy(), await freePort()];
    // Python's YAML reads 1e-7 as text, unless it has a point.
    writeFileSync(join(folder, `${port}.yaml`), JSON.stringify(config, null, 1).replace(/(: \d)e-/g, '$1.0e-'));
    const args = ['--config', `${port}.yaml`, '--host', '127.0.0.1', '--port', `${port}`];
    const child = (proxy.child = spawn(join(folder, 'litellm'), args, { cwd: folder }));
    const kill = () => child.kill('SIGKILL');
    process.once('exit', kill);
    proxy.closed = once(child, 'close').finally(() => process.off('exit', kill));
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (proxy.output += text));
    proxy.url = `http://127.0.0.1:${port}`;
    while (!(await fetch(`${proxy.url}/health/liveliness`).catch(() => null))) {
      if (child.exitCode !== null) throw new Error(`LiteLLM did not start: ${proxy.output}`);
      await sleep(200);
    }
    return proxy;
  }

  post(path, key, body, { headers, signal } = {}) {
    return fetch(this.url + path, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Bearer ${key}`, ...headers },
      body: JSON.stringify(body),
      signal,
    });
  }

  async stop(signal = 'SIGKILL') {
    this.child.kill(signal);
    await this.closed;
  }
}
