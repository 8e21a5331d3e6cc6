import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { suiteFolder } from '../../support/scratch.ts';

const folder = suiteFolder();

/** Bundles the simulator with some of the source rewritten, and runs it. */
async function simulate(seeds, edits = []) {
  const applied = new Set();
  const plant = ({ path }) => {
    let contents = readFileSync(path, 'utf8');
    for (const edit of edits.filter(([file, from]) => path.endsWith(file) && contents.includes(from))) {
      contents = contents.replace(edit[1], edit[2]);
      applied.add(edit);
    }
    return { contents, loader: 'ts' };
  };
  const outfile = join(mkdtempSync(join(folder, 'run-')), 'faults.mjs');
  await build({
    entryPoints: [join(import.meta.dirname, 'main.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" },
    plugins: [{ name: 'plant', setup: (bundler) => bundler.onLoad({ filter: /\.ts$/ }, plant) }],
  });
  expect(applied.size, 'every edit finds its place in the source').toBe(edits.length);
  return promisify(execFile)(process.execPath, [outfile, `${seeds}`]).catch((failure) => failure);
}

it('gives the undisturbed digests through crashes, zombies, repeats, delays, stale snapshots and tiny queues', async () => {
  const { stdout, stderr } = await simulate(300);
  expect(stderr).toBe('');
  const [, ...counts] = /^300 seeds matched.* (\d+) crashes, (\d+) zombies and (\d+) restores/.exec(stdout);
  expect(Math.min(...counts)).toBeGreaterThan(500);
});

describe('the simulator catches a bug planted against', () => {
  const INBOX = 'primal/src/inbox.ts';
  it.each([
    [
      'rule 1: a rejection gets no envelope',
      [
        [
          'runtime/src/sender.ts',
          'encode(this.link, outgoing)',
          "encode(this.link, outgoing.filter((each) => each.event.body?.code !== 'malformed'))",
        ],
      ],
      /hung|never made/,
    ],
    [
      'rule 2: the primal waits for a price without flushing',
      [[INBOX, " === 'waits' && outgoing.length === 0", " === 'waits'"]],
      /hung/,
    ],
    [
      'rule 3: prices are not absorbed as they come',
      [[INBOX, 'this.absorb();\n      if (this.ahead', 'if (this.ahead']],
      /hung/,
    ],
    [
      'rule 3: prices ahead of the primal are absorbed too',
      [[INBOX, ' && primal.absorbed < primal.proposed', '']],
      /diverged|never made|broken/,
    ],
    [
      'rule 4: a repeat moves prices',
      [
        ['primal/campaign.ts', " && body.type !== 'CommandRepeated'", ''],
        ['dual/campaign.ts', 'let moves = false', 'let moves = entries.length === 0'],
      ],
      /digests differ|never made/,
    ],
    [
      'rule 5: decisions go out before their entries are acknowledged',
      [['ledger/src/pipeline.ts', 'await entries.publish(postings)', 'entries.publish(postings)']],
      /before its entry/,
    ],
    [
      'rule 5: a restored service emits something else',
      [
        [
          'primal/campaign.ts',
          'drawKey(settings.seed,',
          "drawKey(settings.seed + (saved.requests && settings.feedback === 'upfront' ? 1 : 0),",
        ],
      ],
      /diverged/,
    ],
    [
      'rule 6: a snapshot covers outputs that are not acknowledged',
      [
        [
          'runtime/src/sender.ts',
          'if (records.length > 0) await log',
          "if (topic === 'prices') void log.append(topic, partition, records); else if (records.length > 0) await log",
        ],
      ],
      /gap|hung/,
    ],
    ['rule 6: snapshots share an id', [['runtime/src/snapshot-store.ts', 'randomUUID()', "'same'"]], /seed \d+/],
  ])('%s', async (_, edits, symptom) => {
    const { code, stderr } = await simulate(300, edits);
    expect(code).toBe(1);
    expect(/^Error: (seed .*)/m.exec(stderr)?.[1]).toMatch(symptom);
  });
});
