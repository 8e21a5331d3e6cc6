/** Measures what wide requests and idle campaigns add to the disk, through the real ring and the real audit. */
import { once } from 'node:events';
import { join } from 'node:path';
import { auditService, project } from '@paceline/audit';
import { DurableLog, filesIn } from '@paceline/durable';
import { nextDeadline } from '@paceline/engine';
import { decidedAfresh } from '@paceline/history';
import { Ring } from '@paceline/host/ring';
import { INNER_INPUT } from '@paceline/runtime';
import { command } from '@paceline/schemas';
import { lastValueFrom } from 'rxjs';
import { randomFrom } from './random.ts';
import { directly } from './sqlite.ts';

const DAY_MS = 86_400_000;
const START = Date.UTC(2027, 0, 4, 12);

/** Free pages are used again, so they do not count. */
function bytesOf(path: string): number {
  const sql =
    'SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size';
  return directly(path, (db) => db.prepare(sql).pluck().get());
}

/** A campaign of so many actions, and requests that each have an outcome. */
export function wideTraffic(feedback: string, width: number, requests: number, more = {}) {
  const random = randomFrom(1, 'wide');
  const actions = Array.from({ length: width }, (_, index) => `creative-${index}`);
  const resources = { usd: { budget: requests / 250, maxCost: 0.01 } };
  const file = { id: 'wide', feedback, actions, maxReward: 1, resources, horizon: { rounds: requests }, ...more };
  const option = (action: string, index: number) => ({
    action,
    reward: Math.round(random.next() * (1 + (index % 10)) * 1_000) / 10_000,
    cost: { usd: (0.001 + random.below(9_000) / 1e6).toFixed(6) },
    mean: null,
  });
  const commands = [
    command('open', 'wide', { id: 'open', time: START, settings: JSON.stringify({ ...file, clock: 'event' }) }),
  ];
  for (let round = 1; round <= requests; round++) {
    const common = { id: `request-${round}`, time: START + round * 1_000 };
    const { reward, cost } = option('', round);
    const isStated = feedback === 'upfront' || feedback === 'estimated';
    commands.push(command('request', 'wide', { ...common, options: isStated ? actions.map(option) : null }));
    if (feedback === 'upfront') continue;
    commands.push(
      command('outcome', 'wide', {
        ...common,
        ...(feedback === 'full' ? { options: actions.map(option) } : { reward, cost }),
      }),
    );
  }
  return commands;
}

/** The audit's bytes for each request, beyond those of the campaign's opening. */
export async function bytesARequest(
  folder: string,
  feedback: string,
  width: number,
  requests: number,
): Promise<number> {
  const commands = wideTraffic(feedback, width, requests);
  const sizes = [];
  for (const some of [commands.slice(0, 1), commands]) {
    const db = join(folder, `${feedback}-${width}-${some.length}.db`);
    await project(
      decidedAfresh(() => [some], 1),
      db,
    );
    sizes.push(bytesOf(db));
  }
  return (sizes[1] - sizes[0]) / requests;
}

export const dailyFile = (id: string, more = {}) => ({
  id,
  feedback: 'upfront',
  maxReward: 1,
  resources: { usd: { budget: 100, maxCost: 1 } },
  horizon: { start: '2027-01-04 00:00', every: 'day', timeZone: 'America/New_York', expectedRounds: 10_000 },
  ...more,
});

/** Runs a data folder up to a time. Its clock goes from one of the ledger's deadlines to the next, and ticks as `serve` does. */
async function idleFolder(folder: string, clock, until: number, commands) {
  const log = DurableLog.open(folder, 1, clock);
  const stop = new AbortController();
  const ring = new Ring(log, {
    ticks: false,
    stop: once(stop.signal, 'abort'),
    onSnapshot: (service, partition, offset) =>
      service !== 'dual' && void log.trim(INNER_INPUT[service], partition, offset),
  });
  await ring.ready;
  await ring.stepped(0, log.reach().commands);
  for (let due = commands; clock.time < until;) {
    await ring.send(due);
    await ring.drained();
    const deadlines = [...ring.ledgers.get(0).campaigns].map(([id, campaign]) => [id, nextDeadline(campaign)]);
    clock.time = Math.min(until, ...deadlines.map(([, deadline]) => deadline));
    due = deadlines.filter(([, deadline]) => deadline <= clock.time).map(([id]) => command('tick', id));
  }
  await ring.stepped(0, log.reach().commands);
  stop.abort();
  await ring.ended();
  ring.stop();
  log.save();
  const { end } = await log.range('entries', 0);
  function read(topic, partition, from) {
    const reader = log.read(topic, partition, from);
    let offset = from;
    const next = async () => {
      const records = offset < end ? await reader.next() : [];
      offset += records.length;
      return records;
    };
    return { next, close: () => reader.close() };
  }
  await lastValueFrom(auditService({ partitions: 1, read }, { db: filesIn(folder).audit }));
  log.close();
}

/** What log.db and audit.db grow by for each campaign and day, after the first three days. */
export async function bytesAnIdleDay(folder: string, campaigns: number, days: number, more = {}) {
  const clock = { time: START, now: () => clock.time };
  const opens = Array.from({ length: campaigns }, (_, index) => dailyFile(`campaign-${index}`, more)).map((file) =>
    command('open', file.id, { id: 'open', settings: JSON.stringify(file) }),
  );
  const { log, audit } = filesIn(folder);
  await idleFolder(folder, clock, START + 3 * DAY_MS, opens);
  const before = [log, audit].map(bytesOf);
  await idleFolder(folder, clock, clock.time + days * DAY_MS, []);
  const [ofLog, ofAudit] = [log, audit].map((path, index) => (bytesOf(path) - before[index]) / campaigns / days);
  return { log: ofLog, audit: ofAudit };
}
