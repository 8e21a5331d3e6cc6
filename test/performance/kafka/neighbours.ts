/** What a heavy campaign costs a quiet one on the same partition, and whether the services' probes answer meanwhile. */
import { setTimeout as sleep } from 'node:timers/promises';
import { sendAll } from '@paceline/client';
import { type Command, command, decisionCodec } from '@paceline/schemas';
import type { Deployment } from '../../kafka/deployment.ts';
import type { Instance } from '../../kafka/instance.ts';
import { atMost, short } from '../report.ts';
import { heavyLogs } from './heavy-logs.ts';
import { openCommand } from './load.ts';
import type { Bench } from './systems.ts';

const QUIET = 'quiet';
const MOST_WAIT_MS = 500;
/** Kubernetes gives a probe this long by default. */
const PROBE_TIMEOUT_MS = 1000;
const BETWEEN_LOOKS_MS = 20;
const WARM_UP_REQUESTS = 100;

/** Gives a function that sends commands, and resolves once the last is answered. */
function clientOf(deployment: Deployment): (commands: Command[]) => Promise<void> {
  const waiting = new Map<string, () => void>();
  const keyOf = ({ campaign, id }): string => `${campaign} ${id}`;
  async function listen(): Promise<void> {
    const reader = deployment.log.read('decisions', 0, 0);
    for (let records = await reader.next(); records.length > 0; records = await reader.next()) {
      for (const answer of records.map(({ value }) => decisionCodec.decode(value))) {
        // The logs report costs whatever was decided, so some outcomes are refused. So is a stream's barrier.
        if (answer.code && answer.command !== 'outcome' && answer.command !== 'tick')
          throw new Error(`${keyOf(answer)}: ${answer.detail}`);
        waiting.get(keyOf(answer))?.();
      }
    }
  }
  void listen();
  return async (commands) => {
    const key = keyOf(commands.at(-1));
    const answered = new Promise<void>((resolve) => waiting.set(key, resolve)).then(() => waiting.delete(key));
    const watching = deployment.until(`the answer to ${key}`, () => !waiting.has(key), { timeoutMs: 600_000 });
    await deployment.send(commands);
    await Promise.race([answered, watching]);
  };
}

/** The longest that `look` takes, made again and again until `work` is done. */
async function longestMs(work: Promise<unknown>, look: () => Promise<unknown>): Promise<number> {
  let [longest, done] = [0, false];
  const finish = (): boolean => (done = true);
  work.then(finish, finish);
  while (!done) {
    const start = performance.now();
    await look();
    longest = Math.max(longest, performance.now() - start);
    await sleep(BETWEEN_LOOKS_MS);
  }
  return longest;
}

async function probe(service: Instance): Promise<void> {
  const response = await service.get('/healthz');
  if (!response.ok) throw new Error(`/healthz of the ${service.service} gave ${response.status}`);
  await response.text();
}

async function* beside(bench: Bench, label: string, log: Command[]) {
  const deployment = await bench.deploy(1);
  bench.stops.push(() => deployment.stop());
  const services: Instance[] = Object.values(await deployment.startAll());
  const ask = clientOf(deployment);
  let requests = 0;
  const options = [{ action: 'take', reward: 0.5, cost: { usd: '0.1' }, mean: null }];
  const request = (): Promise<void> => ask([command('request', QUIET, { id: `${requests++}`, options })]);
  await ask([openCommand(QUIET)]);
  while (requests < WARM_UP_REQUESTS) await request();

  async function play(): Promise<void> {
    await sendAll(deployment.log, [log], { timeoutMs: 600_000, onAnswers: () => undefined });
    const { end } = await deployment.log.range('commands', 0);
    const audited = () => deployment.query('SELECT max(sequence) AS n FROM checkpoints')[0]?.n >= end;
    await deployment.until('the audit', audited, { everyMs: 250, timeoutMs: 600_000 });
  }
  const playing = play();
  const [, waitMs, ...probesMs] = await Promise.all([
    playing,
    longestMs(playing, request),
    ...services.map((service) => longestMs(playing, () => probe(service))),
  ]);
  const slowestMs = Math.max(...probesMs);
  yield atMost(`longest quiet wait beside ${label}`, waitMs, ' ms', MOST_WAIT_MS);
  yield {
    ...atMost(`slowest /healthz beside ${label}`, slowestMs, ' ms', PROBE_TIMEOUT_MS),
    figure: `${short(slowestMs)} ms, the ${services[probesMs.indexOf(slowestMs)].service}`,
  };
}

export async function* neighbours(bench: Bench) {
  for (const [name, commands] of heavyLogs()) {
    yield* beside(bench, name, commands);
    await bench.stopAll();
  }
}
