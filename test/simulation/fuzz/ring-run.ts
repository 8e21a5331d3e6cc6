/** Runs raw records through the real pipelines, and holds what they write to a broker's limit. */
import { Ring } from '@paceline/host/ring';
import { EmbeddedLog, MAX_RECORD_BYTES } from '@paceline/runtime';
import { command, decisionCodec } from '@paceline/schemas';
import { afterEach, beforeEach, expect, vi } from 'vitest';

/** Fails any test of the file in which a service writes a record, key included, that a broker would refuse for ever. */
export function checkRecordSizes(): void {
  let append;
  beforeEach(() => void (append = vi.spyOn(EmbeddedLog.prototype, 'append')));
  afterEach(() => {
    const sizes = append.mock.calls
      .filter(([topic]) => topic !== 'commands')
      .flatMap(([topic, , records]) =>
        records.map(({ key, value }) => [topic, Buffer.byteLength(key ?? '') + value.length]),
      );
    append.mockRestore();
    expect(sizes.filter(([, bytes]) => bytes > MAX_RECORD_BYTES)).toEqual([]);
  });
}

async function readAll(log: EmbeddedLog, topic) {
  const [reader, records] = [log.read(topic, 0, 0), []];
  log.end(topic);
  for (let batch; (batch = await reader.next()).length > 0;) records.push(...batch);
  return records;
}

export async function ringRun(values: Buffer[]) {
  const log = new EmbeddedLog({ retain: 'all', capacityBytes: Infinity });
  await log.append(
    'commands',
    0,
    values.map((value) => ({ key: null, value })),
  );
  const ring = new Ring(log);
  const postings = [];
  ring.posted$.subscribe(({ outgoing }) => postings.push(...outgoing.map(({ event }) => event)));
  // The ring waits only for what it sent itself. This tick comes last, and has no entry and no answer.
  await ring.send([command('tick', 'the last')]);
  await ring.drained();
  ring.stop();
  return { postings, answers: (await readAll(log, 'decisions')).map(({ value }) => decisionCodec.decode(value)) };
}
