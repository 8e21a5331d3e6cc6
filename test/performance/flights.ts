/** What a campaign with 10,000 flights costs beside one with 100, through the three steps and the audit on the embedded log. */
import { join } from 'node:path';
import { auditService } from '@paceline/audit';
import { Ring } from '@paceline/host/ring';
import { EmbeddedLog } from '@paceline/runtime';
import { command } from '@paceline/schemas';
import { lastValueFrom } from 'rxjs';
import { changeOf, flightOf, marketplaceOf, NOON, offerOf } from '../support/many-flights.ts';
import { figure, ratio, short, spread } from './report.ts';

const [FEW, MANY] = [100, 10_000];
const [PAIRS, REQUESTS, OPTIONS, CHANGES] = [5, 10_000, 20, 600];

const timed = (type, id, fields) => command(type, 'c', { id, time: NOON, ...fields });

/** Milliseconds of this process's CPU to open it, for each request, and for each change of one flight. */
async function costsOf(db: string, flights: number, preset: string): Promise<number[]> {
  const log = new EmbeddedLog();
  let taken = 0;
  const audited = lastValueFrom(auditService(log, { db }));
  const ring = new Ring(log);
  ring.posted$.subscribe(({ outgoing }) => {
    taken += outgoing.filter(({ event }) => event.entries.at(-1)?.type !== 'CommandRejected').length;
  });
  const change = (k: number) =>
    [changeOf(flights + k, flightOf(k)), changeOf((k * 37) % flights, 5_000 + k), changeOf(flights + k - 2, null)][
      k % 3
    ];
  const offers = (k: number) => Array.from({ length: OPTIONS }, (_, option) => offerOf((k * 131 + option) % flights));
  const phases = [
    [timed('open', 'open', { settings: JSON.stringify(marketplaceOf(flights, { preset })) })],
    Array.from({ length: REQUESTS }, (_, k) => timed('request', `r${k}`, { time: NOON + k, options: offers(k) })),
    Array.from({ length: CHANGES }, (_, k) => timed('revise', `v${k}`, { settings: JSON.stringify(change(k)) })),
  ];
  const costs = [];
  for (const commands of phases) {
    const before = process.cpuUsage();
    await ring.send(commands);
    await ring.drained();
    if (commands === phases.at(-1)) await Promise.all([log.end('entries'), audited]);
    const { user, system } = process.cpuUsage(before);
    costs.push((user + system) / 1000 / commands.length);
  }
  ring.stop();
  if (taken !== phases.flat().length) throw new Error(`only ${taken} commands were taken`);
  return costs;
}

export async function* flightRows(folder) {
  for (const preset of ['asap', 'adaptive']) {
    const [few, many] = [[], []];
    for (let pair = 0; pair < PAIRS; pair++) {
      few.push(await costsOf(join(folder, `few-${preset}-${pair}.db`), FEW, preset));
      many.push(await costsOf(join(folder, `many-${preset}-${pair}.db`), MANY, preset));
    }
    for (const [phase, what] of ['opening', `a request of ${OPTIONS} options`, 'a change of one flight'].entries()) {
      const [ours, theirs] = [many, few].map((runs) => runs.map((costs) => costs[phase]));
      yield figure(`${short(MANY)} flights, ${preset}: ${what}`, spread(ours, ' ms'));
      if (phase > 0) yield ratio(`the same against ${FEW} flights`, ours, theirs, { most: 2 });
    }
  }
}
