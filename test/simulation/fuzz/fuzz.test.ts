import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { summarize } from '@paceline/audit';
import { openLog } from '@paceline/importers';
import { command, commandCodec } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { auditedRun } from '../../support/audited-run.ts';
import { randomFrom } from '../../support/random.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { digestsOf, envelopesOf } from '../../support/digests.ts';
import { trafficOf } from '../../support/traffic.ts';
import { HUGE_LENGTHS, mutateBytes, mutateValue } from './mutations.ts';
import { checkRecordSizes, ringRun } from './ring-run.ts';

const SEED = Number(process.env.FUZZ_SEED ?? 1);

checkRecordSizes();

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

describe('a partition', () => {
  it('turns mutated Avro into commands or rejections, and leaves another campaign as it was', async () => {
    const random = randomFrom(SEED, 'avro');
    const bystander = trafficOf(random, 'the bystander', 300);
    const heapBefore = process.memoryUsage().heapUsed;
    const values = bystander.flatMap((innocent, index) => [
      commandCodec.encode(innocent),
      ...trafficOf(random, `c${index}`, 60).map((each) => {
        const bytes = commandCodec.encode(each, random.pick([1, 2]));
        return random.chance(each.type === 'open' ? 0.2 : 0.6) ? mutateBytes(random, bytes) : bytes;
      }),
    ]);
    const [mixed, alone] = [await ringRun(values), await ringRun(bystander.map((each) => commandCodec.encode(each)))];
    const codes = new Set(mixed.answers.map(({ code }) => code));
    expect(digestsOf(envelopesOf(mixed.postings))).toMatchObject(digestsOf(envelopesOf(alone.postings)));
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
});

describe('the command decoder', () => {
  it('refuses five bytes that declare a huge array', () => {
    const bytes = commandCodec.encode(command('request', 'c', { id: 'r', options: [] }));
    const optionsAt = bytes.indexOf('r', 10) + 4;
    const bomb = Buffer.concat([bytes.subarray(0, optionsAt), Buffer.from(HUGE_LENGTHS[0])]);
    expect(() => commandCodec.decode(bomb)).toThrow('an array or map runs past the end of the bytes');
  });
});
