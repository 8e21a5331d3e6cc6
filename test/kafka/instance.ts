/** One `paceline run` process. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const children = new Set();
process.once('exit', () => children.forEach((child) => child.kill('SIGKILL')));

/** Resolves with the first truthy value that `look` gives. */
export async function until(what, look, { timeoutMs = 180_000, everyMs = 50 } = {}) {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const found = await look();
    if (found) return found;
    if (performance.now() > deadline) throw new Error(`timed out waiting for ${what}`);
    await sleep(everyMs);
  }
}

export class Instance {
  /** Everything that it has printed. */
  lines = [];
  /** Whether it was told to end, or is expected to. */
  ending = false;

  constructor(service, [node, ...nodeArguments], env) {
    this.service = service;
    this.child = spawn(node, nodeArguments, { env, stdio: ['ignore', 'pipe', 'pipe'] });
    for (const input of [this.child.stdout, this.child.stderr]) {
      createInterface({ input }).on('line', (line) => this.lines.push(line));
    }
    children.add(this.child);
    this.closed = once(this.child, 'close').finally(() => children.delete(this.child));
  }

  get running() {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  get logs() {
    return this.lines.map((line) => JSON.parse(line));
  }

  checkAlive() {
    if (this.running || this.ending) return;
    throw new Error(
      `${this.service} died (${this.child.signalCode ?? this.child.exitCode}):\n${this.lines.join('\n')}`,
    );
  }

  async get(path) {
    this.port ??= await until(`${this.service} to start`, () => {
      this.checkAlive();
      return this.lines.join().match(/"httpPort":(\d+)/)?.[1];
    });
    return fetch(`http://127.0.0.1:${this.port}${path}`, { headers: { connection: 'close' } });
  }

  /** Values by series, such as `paceline_ready{service="dual"}`. */
  async metrics() {
    const lines = (await (await this.get('/metrics')).text()).split('\n').filter((line) => /^\w/.test(line));
    return Object.fromEntries(lines.map((line) => [line.replace(/ \S+$/, ''), Number(line.split(' ').at(-1))]));
  }

  async ready() {
    await until(`${this.service} to be ready`, async () => (this.checkAlive(), (await this.get('/readyz')).ok));
    return this;
  }

  /** Waits for it to end by itself, and gives its exit code and the messages of its errors. */
  async exit() {
    this.ending = true;
    const [code] = await this.closed;
    return { code, errors: this.logs.filter(({ level }) => level === 'error').map(({ msg }) => msg) };
  }

  /** It may end once it is woken. */
  freeze() {
    this.ending = true;
    this.child.kill('SIGSTOP');
  }

  async stop(signal = 'SIGKILL') {
    this.ending = true;
    this.child.kill(signal);
    return (await this.closed)[0];
  }
}
