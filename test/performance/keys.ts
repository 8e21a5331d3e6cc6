/** Reads of a campaign whose cap has 500,000 keys, on a real server, and what they do to a decision's wait. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { DurableLog } from '@paceline/durable';
import { stampedRecordOf } from '@paceline/runtime';
import { command } from '@paceline/schemas';
import { at, campaignFile, Served } from '../support/served.ts';
import { atMost, figure, median, ratio, short, spread } from './report.ts';

const [KEYS, OVERRIDES, BATCH] = [500_000, 1_000, 10_000];
const [READS, PAIRS, RUN_MS, MOST_MS] = [9, 5, 1_000, 100];
const BY_KEY = 'statement?by=key&limit=1000';

const keyOf = (index) => createHash('md5').update(`${index}`).digest('hex');
const requestOf = (index) => ({
  options: [{ action: 'call', reward: 1, cost: { usd: `0.${(index * 7_919) % 100_000}` } }],
  context: { key: keyOf(index), team: `team-${index % 20}` },
});

async function fillFolder(data) {
  const overrides = Object.fromEntries(Array.from({ length: OVERRIDES }, (_, index) => [keyOf(index), 50]));
  const file = campaignFile('llm', {
    ...{ feedback: 'upfront', resources: { usd: { budget: 1e9, maxCost: 1 } }, horizon: { rounds: 1e9 } },
    caps: {
      key: { resource: 'usd', by: 'key', max: 20, overrides },
      sliding: { resource: 'usd', by: 'key', max: 20, per: '24h', sliding: true },
    },
  });
  const log = DurableLog.open(data);
  const append = (commands) => log.append('commands', 0, commands.map(stampedRecordOf));
  await append([command('open', 'llm', { id: 'open', settings: JSON.stringify(file) })]);
  for (let from = 0; from < KEYS; from += BATCH) {
    const requests = Array.from({ length: BATCH }, (_, k) => ({ id: `r${from + k}`, ...requestOf(from + k) }));
    await append(
      requests.map(({ options: [option], ...rest }) =>
        command('request', 'llm', { ...rest, options: [{ ...option, mean: null }] }),
      ),
    );
  }
  log.close();
}

async function timed(work) {
  const beganMs = performance.now();
  await work();
  return performance.now() - beganMs;
}

export async function* keyRows(folder) {
  const data = join(folder, 'keys');
  await fillFolder(data);
  const server = await Served.start(['--data', data]);
  async function read(route) {
    const response = await fetch(server.url + at('llm', route));
    const bytes = await response.arrayBuffer();
    if (!response.ok) throw new Error(`${route}: ${Buffer.from(bytes).toString()}`);
    return response.headers.get('paceline-next');
  }
  let sent = 0;
  /** The median wait of decisions on one connection, while another asks for a route again and again. */
  async function waitBeside(route) {
    const [untilMs, waits] = [performance.now() + RUN_MS, []];
    const repeat = async (work) => {
      while (performance.now() < untilMs) await work();
    };
    const decide = async () => waits.push(await timed(() => server.send(at('llm', 'decisions'), requestOf(sent++))));
    await Promise.all([repeat(decide), route && repeat(() => read(route))]);
    await server.audited(at('llm', 'settings'));
    return median(waits);
  }
  try {
    const { granted } = await server.audited(at('llm'));
    if (granted !== KEYS) throw new Error(`only ${granted} keys were granted`);
    const { next } = await server.audited(at('llm', 'caps/key?limit=1000'));
    for (const [what, route, reads = READS] of [
      ['the settings', 'settings'],
      ['the fullest keys', 'caps/key'],
      ['a later page of 1,000 keys', `caps/key?limit=1000&after=${next}`],
      ['a search that finds one key', `caps/key?q=${keyOf(KEYS - 1).slice(4, 20)}`],
      ['the blocked keys, where there are none', 'caps/key?blocked=true'],
      ['the fullest keys of a sliding cap', 'caps/sliding'],
      ['a statement by day', 'statement?by=day'],
      ['a statement by team', 'statement?by=team'],
      ['the first page of a statement by key', BY_KEY, 3],
    ]) {
      const times = [];
      while (times.length < reads) times.push(await timed(() => read(route)));
      yield { ...atMost(`${short(KEYS)} keys: ${what}`, median(times), ' ms', MOST_MS), figure: spread(times, ' ms') };
    }
    const later = [];
    for (let after = await read(BY_KEY); later.length < READS;)
      later.push(await timed(async () => (after = await read(`${BY_KEY}&after=${after}`))));
    yield {
      ...atMost(`${short(KEYS)} keys: its next pages`, median(later), ' ms', MOST_MS),
      figure: spread(later, ' ms'),
    };
    await waitBeside(null);
    for (const [what, route] of [
      ['searches', 'caps/key?q=absent'],
      ['statements', 'statement?by=team'],
    ]) {
      const [alone, beside] = [[], []];
      for (let pair = 0; pair < PAIRS; pair++) {
        alone.push(await waitBeside(null));
        beside.push(await waitBeside(route));
      }
      yield figure(`a decision's median wait beside unbroken ${what}`, spread(beside, ' ms'));
      yield ratio(`the same against its wait with no reader`, beside, alone);
    }
  } finally {
    await server.stop();
  }
}
