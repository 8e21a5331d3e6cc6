import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { summarize } from '@paceline/audit';
import { Loop } from '@paceline/engine';
import { openLog } from '@paceline/importers';
import { MAX_RECORD_BYTES } from '@paceline/runtime';
import { command, commandCodec, decisionCodec } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { auditedRun } from '../../support/audited-run.ts';
import { randomFrom } from '../../support/random.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { digestsOf, envelopesOf } from '../../support/digests.ts';
import { trafficOf } from '../../support/traffic.ts';

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const HUGE_LENGTHS = [[0xfe, 0xff, 0xff, 0xff, 0x0f], [0xff, 0xff, 0xff, 0xff, 0x7f], Array(12).fill(0xff), [0x01]];
const ODD_NUMBERS = [0, -0, -1, 1, 2, 0.5, 1e-320, 1e-30, 1e11, 1e15, 1e30, 1e308, 2 ** 52 - 1, 10_000];
const ODD_TEXTS = [
  '',
  '0',
  '-0',
  '1e400',
  '45035996273704.95',
  'void',
  '__proto__',
  'constructor',
  '\ud800',
  '\0',
  'x'.repeat(200),
  '9999-12-31',
  '1ms',
];
const ODD_VALUES = [...ODD_NUMBERS, ...ODD_TEXTS, null, true, [], {}, [[[[[[[[[[[[1]]]]]]]]]]]], { toString: 1 }];

function mutateBytes(random, original: Buffer): Buffer {
  const at = random.below(original.length);
  const splice = (removed, added) =>
    Buffer.concat([original.subarray(0, at), Buffer.from(added), original.subarray(at + removed)]);
  return random.pick([
    () => splice(1, [original[at] ^ (1 << random.below(8))]),
    () => splice(1, [random.below(256)]),
    () => splice(1, random.pick(HUGE_LENGTHS)),
    () => splice(1 + random.below(8), []),
    () => splice(0, original.subarray(at, at + random.below(30))),
    () => original.subarray(0, at),
  ])();
}

/** Replaces or removes one value somewhere inside, often with another of its kind so that it gets past the shape. */
function mutateValue(random, value) {
  const keys = typeof value === 'object' && value ? Object.keys(value) : [];
  if (keys.length === 0 || random.chance(0.05)) {
    return random.pick(random.chance(0.3) ? ODD_VALUES : typeof value === 'number' ? ODD_NUMBERS : ODD_TEXTS);
  }
  const [copy, key] = [structuredClone(value), random.pick(keys)];
  copy[key] = random.chance(0.05) ? undefined : mutateValue(random, value[key]);
  return copy;
}

function asJsonLine({ settings, actions, ...fields }) {
  const extra = fields.type === 'open' ? { settings: JSON.parse(settings) } : JSON.parse(settings ?? '{}');
  const line = {
    ...fields,
    ...extra,
    actions: actions?.map(({ action }) => action),
    time: fields.time && new Date(fields.time).toISOString(),
  };
  return JSON.parse(JSON.stringify(line, (_, value) => value ?? undefined));
}

describe('the command decoder', () => {
  it('turns mutated Avro into commands or rejections, and leaves another campaign as it was', () => {
    const random = randomFrom(SEED, 'avro');
    const bystander = trafficOf(random, 'the bystander', 300);
    const [alone, ring] = [new Loop(), new Loop()];
    const [postings, codes] = [[], new Set()];
    const heapBefore = process.memoryUsage().heapUsed;
    for (const [index, innocent] of bystander.entries()) {
      postings.push(ring.send(innocent).posting);
      for (const each of trafficOf(random, `c${index}`, 60)) {
        const bytes = commandCodec.encode(each);
        const { posting, answer } = ring.feed(
          random.chance(each.type === 'open' ? 0.2 : 0.6) ? mutateBytes(random, bytes) : bytes,
        );
        expect(envelopesOf([posting])[0].frame.length).toBeLessThan(MAX_RECORD_BYTES);
        if (answer) codes.add(decisionCodec.decode(decisionCodec.encode(answer)).code);
      }
    }
    expect(digestsOf(envelopesOf(postings))).toEqual(
      digestsOf(envelopesOf(bystander.map((each) => alone.send(each).posting))),
    );
    expect([...codes]).toEqual(
      expect.arrayContaining(['malformed', 'bad-settings', 'bad-amount', 'bad-time', 'bad-reward']),
    );
    expect(process.memoryUsage().heapUsed - heapBefore).toBeLessThan(300e6);
  });

  it('runs campaigns with mutated settings through to the audit, or rejects them', async () => {
    const random = randomFrom(SEED, 'settings');
    const commands = Array.from({ length: 500 }, (_, index) => trafficOf(random, `c${index}`, 25)).flatMap((stream) =>
      stream.map((each) =>
        each.settings ? { ...each, settings: JSON.stringify(mutateValue(random, JSON.parse(each.settings))) } : each,
      ),
    );
    const { db, postings } = await auditedRun(commands);
    const summaries = await summarize(db);
    const prices = postings.flatMap(({ entries }) => entries.flatMap((entry) => entry.choice?.prices ?? []));
    expect(postings).toHaveLength(commands.length);
    expect(summaries.length).toBeGreaterThan(50);
    expect(prices.filter((price) => !(price >= 0 && price < Infinity))).toEqual([]);
  });

  it('gives each mutated JSON line exactly one posting', async () => {
    const random = randomFrom(SEED, 'json');
    const lines = Array.from({ length: 150 }, (_, index) => trafficOf(random, `c${index}`, 50).map(asJsonLine))
      .flat()
      .map((line, index) => {
        const text = Buffer.from(JSON.stringify(index > 0 && random.chance(0.3) ? mutateValue(random, line) : line));
        const mutated = index > 0 && random.chance(0.2) ? mutateBytes(random, text) : text;
        return Buffer.from(mutated.filter((byte) => byte !== 10 && byte !== 13));
      })
      .filter((line) => line.toString().trim() !== '');
    lines.push(Buffer.from('['.repeat(100_000)), Buffer.from(`{"type":"pause","note":"${'x'.repeat(3_000_000)}"}`));
    const path = join(scratchFolder(), 'commands.jsonl');
    writeFileSync(path, Buffer.concat(lines.flatMap((line) => [line, Buffer.from('\n')])));
    const commands = [];
    for await (const batch of (await openLog(path, { warn: () => {} })).batches) commands.push(...batch);
    const { postings } = await auditedRun(commands);
    expect(postings).toHaveLength(lines.length);
    expect(postings.filter(({ entries }) => entries.at(-1)?.type === 'RoundDecided').length).toBeGreaterThan(500);
  });

  it('refuses five bytes that declare a huge array', () => {
    const bytes = commandCodec.encode(command('request', 'c', { id: 'r', options: [] }));
    const optionsAt = bytes.indexOf('r', 10) + 4;
    const bomb = Buffer.concat([bytes.subarray(0, optionsAt), Buffer.from(HUGE_LENGTHS[0])]);
    expect(() => commandCodec.decode(bomb)).toThrow('an array or map runs past the end of the bytes');
  });
});
