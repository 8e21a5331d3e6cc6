/** `npm run examples`: writes the logs that the manual uses, to docs/examples or to a given folder. */
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { adsLog } from './src/examples/ads.ts';
import { routingLog } from './src/examples/routing.ts';
import { randomStream } from './src/random.ts';

const folder = process.argv[2] ?? join(import.meta.dirname, '../../docs/examples');

const ads = [...adsLog()];
const routing = [...routingLog()];

/** A week of samples from the day of ads. Monday and Tuesday have a tenth of the other days' traffic. */
function* adsWeek(): Generator<string> {
  yield ads[0]!;
  for (const [day, oneIn] of [250, 250, 25, 25, 25, 25, 25].entries()) {
    const rows = ads.slice(1).filter((_, at) => at % oneIn === day);
    yield* rows.map((row) => row.replace(/^[\d-]+/, `2026-06-0${day + 1}`));
  }
}

/** What a router logged that sent each of the first 1,000 prompts to one of the three models at random. */
function* calledModels(): Generator<string> {
  const random = randomStream(1, 'called example');
  yield 'round,action,reward,usd,probability\n';
  for (let round = 0; round < 1_000; round++) {
    yield `${routing[1 + 3 * round + Math.floor(3 * random())]!.trimEnd()},0.3333\n`;
  }
}

const logs = { 'ads.csv': ads, 'ads-week.csv': adsWeek(), 'routing.csv': routing, 'called.csv': calledModels() };

for (const [name, lines] of Object.entries(logs)) {
  // A reader never sees half a log.
  const draft = join(folder, `${process.pid}-${name}`);
  writeFileSync(draft, [...lines].join(''));
  renameSync(draft, join(folder, name));
}
