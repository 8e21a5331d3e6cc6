/** What the callback adds to a call through LiteLLM's proxy, beside a proxy that lacks it. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { at, Served } from '../support/served.ts';
import { CHAT, chat } from '../system/litellm/calls.ts';
import { Provider } from '../system/litellm/provider.ts';
import { configFor, installLitellm } from '../system/litellm/proxy.ts';
import { cpuSeconds } from './cpu.ts';
import { atMost, figure, median, short, spread } from './report.ts';

const [PAIRS, CALLS, WARM_CALLS] = [9, 100, 1_000];
const PROMPT = 'Say what this means. '.repeat(100);

/** The median wait of calls that are made one after another. */
async function measure(proxy, count, gapMs) {
  const waits = [];
  while (waits.length < count) {
    const beganMs = performance.now();
    const response = await proxy.post(CHAT, 'secret-team-key', chat('large', PROMPT));
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    waits.push(performance.now() - beganMs);
    if (gapMs > 0) await sleep(gapMs);
  }
  return median(waits);
}

export async function* litellmRows(folder) {
  const provider = await Provider.start();
  const litellm = await installLitellm(folder, provider);
  const server = await Served.start(['--data', join(folder, 'gateway')]);
  const proxies = [];
  try {
    await server.send('/v1/campaigns', {
      id: 'llm',
      feedback: 'estimated',
      maxReward: 1,
      horizon: { start: '2026-01-01', every: 'month', expectedRounds: 100_000 },
      resources: { usd: { budget: 1_000, maxCost: 5 } },
      caps: Object.fromEntries(['team', 'key'].map((by) => [by, { resource: 'usd', by, max: 400 }])),
    });
    for (const settings of [{ url: server.url, campaign: 'llm' }, undefined])
      proxies.push(await litellm.start(configFor(provider, settings)));
    for (const proxy of proxies) await measure(proxy, WARM_CALLS, 0);
    const cpuMs = () => [...proxies.map((child) => ({ child })), server].map((each) => 1000 * cpuSeconds(each, true));
    for (const [gapMs, how] of [
      [0, 'back to back'],
      [20, '20 ms apart'],
    ]) {
      const [runs, before] = [[[], []], cpuMs()];
      for (let pair = 0; pair < PAIRS; pair++)
        for (const [side, proxy] of proxies.entries()) runs[side].push(await measure(proxy, CALLS, gapMs));
      const added = runs[0].map((wait, pair) => wait - runs[1][pair]);
      yield figure(`LiteLLM alone: median call, ${how}`, spread(runs[1], ' ms'));
      yield { ...atMost(`Paceline adds, ${how}`, median(added), ' ms', 2), figure: spread(added, ' ms') };
      const [withIt, alone, served] = cpuMs().map((ms, index) => (ms - before[index]) / (PAIRS * CALLS));
      yield figure(
        `CPU a call, ${how}: LiteLLM, the callback, the server`,
        `${[alone, withIt - alone, served].map(short).join(', ')} ms`,
      );
    }
    const { rounds } = await server.audited(at('llm'));
    if (rounds !== WARM_CALLS + 2 * PAIRS * CALLS) throw new Error(`Paceline decided only ${rounds} of the calls`);
  } finally {
    await Promise.all([server, ...proxies].map((each) => each.stop()));
    litellm.stop();
    provider.stop();
  }
}
