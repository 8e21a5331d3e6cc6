/** Made-up logs of any length, shaped like a day of ad auctions and like a publisher's six advertisers. */
import { createWriteStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { randomFrom } from '../support/random.ts';
import { auctions, calls, csvOf } from '../system/evaluate/worlds.ts';

const SHARES = [0.002, 0.001, 0.007, 0.0004, 0.0004, 0.2];
const spread = (random) => Math.exp(2 * (random.next() + random.next() + random.next() - 1.5));

const SHAPES = {
  ads: {
    header: 'time,reward,spend,click',
    campaign: (rounds) => ({ maxReward: 1, resources: { spend: { budget: 8 * rounds, maxCost: 300, decimals: 0 } } }),
    rows(random, round) {
      const time = new Date(Date.UTC(2026, 5, 1) + round * 218).toISOString().replace('Z', '+08:00');
      return `${time},${(0.0003 * spread(random)).toFixed(6)},${Math.min(300, Math.round(50 * spread(random)))},0\n`;
    },
  },
  publisher: {
    header: `round,action,reward,${SHARES.map((_, i) => `adv${i}`)}`,
    campaign: (rounds) => ({
      maxReward: 1e6,
      resources: Object.fromEntries(
        SHARES.map((share, i) => [`adv${i}`, { budget: Math.round(share * rounds), maxCost: 1, decimals: 0 }]),
      ),
    }),
    rows: (random, round) =>
      SHARES.map((share, i) =>
        i === 5 || random.chance(5 * share)
          ? `${round},adv${i},${(2500 * spread(random)).toFixed(1)},${SHARES.map((_, j) => +(i === j))}\n`
          : '',
      ).join(''),
  },
};

export async function makeLog(folder, shape, rounds) {
  const { header, campaign, rows } = SHAPES[shape];
  const random = randomFrom(1, shape);
  const paths = { log: join(folder, `${shape}-${rounds}.csv.gz`), campaign: join(folder, `${shape}-${rounds}.json`) };
  function* chunks() {
    yield `${header}\n`;
    for (let done = 0; done < rounds; done += 1_000)
      yield Array.from({ length: 1_000 }, (_, i) => rows(random, done + i + 1)).join('');
  }
  await pipeline(Readable.from(chunks()), createGzip({ level: 1 }), createWriteStream(paths.log));
  writeFileSync(
    paths.campaign,
    JSON.stringify({ id: shape, feedback: 'upfront', horizon: { rounds }, ...campaign(rounds) }),
  );
  return paths;
}

/** A whole log, and what an earlier policy would have left of it. */
export function makePolicyLogs(folder, shape, rounds) {
  const world = (shape === 'bids' ? auctions : calls)(1, { rounds });
  const files = { ...csvOf(world), campaign: JSON.stringify(world.document) };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return Object.fromEntries(Object.keys(files).map((name) => [name, join(folder, name)]));
}
