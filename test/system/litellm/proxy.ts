/** LiteLLM's real proxy, which can reach nothing but loopback. */
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../../infra/broker/ports.ts';
import { pythonWith } from '../../support/python.ts';
import { installPackage } from '../python/tools.ts';
import { PRICES } from './provider.ts';

const requirements = readFileSync(join(import.meta.dirname, 'requirements.txt'), 'utf8').match(/^\w.*/gm);
const python = pythonWith(...requirements, '--no-deps');

const LOCAL_COPIES = [
  'MODEL_COST_MAP',
  'ANTHROPIC_BETA_HEADERS',
  'AUTOROUTER_PRESETS',
  'BLOG_POSTS',
  'POLICY_TEMPLATES',
];

/**
 * Writes a `litellm` command into the folder, and gives what starts proxies there. Their whole environment is here, so
 * they have none of the machine's keys.
 */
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
  const options = { cwd: folder, env, stdio: ['pipe', 'pipe', 'inherit'] };
  const [child, news] = [spawn(interpreter, [join(import.meta.dirname, 'starter.py')], options), new EventEmitter()];
  createInterface(child.stdout).on('line', (line) => line.startsWith('["') && news.emit(...JSON.parse(line)));
  const gone = once(child, 'exit').then(() => []);
  return {
    start: (config) =>
      Proxy.start({ folder, stdin: child.stdin, next: (log) => Promise.race([once(news, log), gone]) }, config),
    stop: () => void child.kill(),
  };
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

class Proxy {
  static async start({ folder, stdin, next }, config) {
    const [proxy, port] = [new Proxy(), await freePort()];
    const log = (proxy.log = join(folder, `${port}.log`));
    writeFileSync(log, '');
    // Python's YAML reads 1e-7 as text, unless it has a point.
    writeFileSync(join(folder, `${port}.yaml`), JSON.stringify(config, null, 1).replace(/(: \d)e-/g, '$1.0e-'));
    stdin.write(`${JSON.stringify([log, '--config', `${port}.yaml`, '--host', '127.0.0.1', '--port', `${port}`])}\n`);
    [proxy.pid] = await next(log);
    if (!proxy.pid) throw new Error('LiteLLM could not be imported');
    const kill = () => proxy.stop();
    process.once('exit', kill);
    proxy.closed = next(log).then(() => (process.off('exit', kill), (proxy.isClosed = true)));
    proxy.url = `http://127.0.0.1:${port}`;
    while (!(await fetch(`${proxy.url}/health/liveliness`).catch(() => null))) {
      if (proxy.isClosed) throw new Error(`LiteLLM did not start: ${proxy.output}`);
      await sleep(100);
    }
    return proxy;
  }

  get output() {
    return readFileSync(this.log, 'utf8');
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
    if (!this.isClosed) process.kill(this.pid, signal);
    await this.closed;
  }
}
