/** Every service is given one long batch, on a clock that moves only when it is read. */
import { join } from 'node:path';
import { auditService, summarize } from '@paceline/audit';
import { dualService } from '@paceline/dual';
import { ENGINE, Loop } from '@paceline/engine';
import { ledgerService } from '@paceline/ledger';
import { primalService } from '@paceline/primal';
import { EmbeddedLog, Receiver, Sender, type Topic } from '@paceline/runtime';
import { command, commandCodec, postingFrames, priceFrames, proposalFrames } from '@paceline/schemas';
import { filter, firstValueFrom, lastValueFrom, map, takeWhile, tap, toArray } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';

const FRAMES = { proposals: proposalFrames, entries: postingFrames, prices: priceFrames };
const SETTINGS = {
  feedback: 'upfront',
  maxReward: 1,
  resources: { usd: { budget: 9, maxCost: 1 } },
  horizon: { rounds: 9 },
};
const COMMANDS = [
  command('tick', 'c'),
  command('open', 'c', { id: 'open', settings: JSON.stringify(SETTINGS) }),
  ...Array.from({ length: 98 }, (_, index) => command('adjust', 'c', { id: `a${index}`, cost: { usd: '0.01' } })),
];

afterEach(() => void vi.restoreAllMocks());

function makeEachStepTake(ms: number): void {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += ms));
}

/** A log with what the plain loop makes of the commands, on the topics given. */
async function logWith(...topics: Topic[]): Promise<EmbeddedLog> {
  const [log, { primal, ledger, dual }] = [new EmbeddedLog({ retain: 'all' }), new Loop()];
  const records = COMMANDS.map((each) => ({ key: 'c', value: commandCodec.encode(each) }));
  await log.append('commands', 0, records);
  const steps = COMMANDS.map((each) => {
    const proposals = primal.step({ command: each, timestamp: null, asked: 1, oversized: false });
    const entries = ledger.step(proposals);
    return { proposals, entries, prices: dual.step(entries) };
  });
  const link = { sequence: 0, checksum: 0 };
  await log.append('entries', 0, [{ key: null, value: postingFrames.mark({ number: 1, engine: ENGINE }, link) }]);
  for (const topic of topics) {
    const outgoing = steps.map((step, offset) => ({ offset, asked: 1, event: step[topic] }));
    const append = (frames) => log.append(topic, 0, frames);
    await new Sender(FRAMES[topic], { partition: 0, stretch: 1, append }, link).publish(outgoing);
  }
  return log;
}

async function bytesOn(log: EmbeddedLog, topic: Topic): Promise<string[]> {
  const [receiver, records] = [new Receiver(FRAMES[topic], topic), await log.read(topic, 0, 0).next()];
  return records
    .flatMap((record) => receiver.accept(record))
    .map(({ frame, start, end }) => frame.toString('hex', start, end));
}

/** Counts the turns of the event loop until the test ends. */
function countTurns(onTestFinished): () => number {
  let turns = 0;
  let next = setImmediate(function count() {
    turns++;
    next = setImmediate(count);
  });
  onTestFinished(() => clearImmediate(next));
  return () => turns;
}

describe.each([
  ['primal', primalService, [], 'proposals'],
  ['ledger', ledgerService, ['proposals'], 'entries'],
  ['dual', dualService, ['entries'], 'prices'],
])('the %s, given slow commands,', (_, service, inputs, output) => {
  /** The numbers of the commands in each thing that it publishes. */
  function slicesOf(log, options = {}) {
    const append = vi.spyOn(log, 'append');
    const lastFrame = () => append.mock.calls.findLast(([topic]) => topic === output)[2][0].decoded;
    return service(log, { ticks: false, ...options }).pipe(
      filter(({ type }) => type === 'published'),
      map(() => lastFrame().envelopes.map(({ sequence }) => sequence)),
    );
  }
  const until = (last: number) => takeWhile((offsets: number[]) => offsets.at(-1) < last, true);

  it('publishes a few at a time, lets the event loop turn in between, and writes the same bytes', async (test) => {
    const [log, turns] = [await logWith(...inputs), countTurns(test.onTestFinished)];
    makeEachStepTake(10);
    const seen = await lastValueFrom(
      slicesOf(log).pipe(
        until(99),
        map(({ length }) => ({ length, turn: turns() })),
        toArray(),
      ),
    );
    expect(Math.max(...seen.map(({ length }) => length))).toBe(3);
    expect(new Set(seen.map(({ turn }) => turn)).size).toBe(seen.length);
    expect(await bytesOn(log, output)).toEqual(await bytesOn(await logWith(output), output));
  });

  it('stops within the batch when asked, and its successor carries on from there', async () => {
    const log = await logWith(...inputs);
    makeEachStepTake(10);
    let ask;
    const stop = new Promise((resolve) => (ask = resolve));
    const last = await lastValueFrom(slicesOf(log, { stop }).pipe(tap((offsets) => offsets.includes(40) && ask())));
    expect(last.at(-1)).toBeLessThan(50);
    const rest = await lastValueFrom(slicesOf(log).pipe(until(99), toArray()));
    expect(rest[0][0]).toBe(last.at(-1) + 1);
    expect(await bytesOn(log, output)).toEqual(await bytesOn(await logWith(output), output));
  });

  it('redoes no more than five seconds of them after a crash', async () => {
    const log = await logWith(...inputs);
    makeEachStepTake(500);
    await lastValueFrom(slicesOf(log).pipe(until(40)));
    expect((await firstValueFrom(slicesOf(log)))[0]).toBeGreaterThan(30);
  });
});

it('the audit commits within a batch of slow entries, and its successor carries on from there', async () => {
  const [log, folder] = [await logWith('entries'), scratchFolder()];
  const [whole, sliced] = [join(folder, 'whole.db'), join(folder, 'sliced.db')];
  log.end('entries');
  await lastValueFrom(auditService(log, { db: whole }));

  // Only the first slice is ever worked, so the checkpoint falls inside a record.
  const slicing = { ms: 25, pause: () => new Promise(() => {}) };
  makeEachStepTake(10);
  const committed$ = auditService(log, { db: sliced, commitMs: 1, slicing }).pipe(
    filter(({ sequence }) => sequence > 0),
  );
  expect(await firstValueFrom(committed$)).toMatchObject({ offset: 1, sequence: 3 });
  await lastValueFrom(auditService(log, { db: sliced }));
  expect(summarize(sliced)).toEqual(summarize(whole));
});
