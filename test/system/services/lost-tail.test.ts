/** The log loses the last commands, and clients write others at their offsets. */
import { setImmediate as settle } from 'node:timers/promises';
import { ENGINE } from '@paceline/engine';
import { ledgerService } from '@paceline/ledger';
import { primalService } from '@paceline/primal';
import {
  decodeState,
  EmbeddedLog,
  encodeState,
  InputRewrittenError,
  type Log,
  type LogRecord,
  type Topic,
} from '@paceline/runtime';
import { command, commandCodec, postingFrames, proposalFrames, snapshotCodec } from '@paceline/schemas';
import { lastValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';

const REWRITTEN = 'commands partition 0 no longer has the record that was read at offset 2';

/** Each letter is a command of its own. */
function commandsOf(ids: string, timestamp = 1000): EmbeddedLog {
  const log = new EmbeddedLog({ retain: 'all' });
  const records = [...ids].map((id) => ({
    key: 'c',
    value: commandCodec.encode(command('pause', 'c', { id })),
    timestamp,
  }));
  void log.append('commands', 0, records);
  return log;
}

/** The other topics outlast any one version of `commands`. */
class Deployment {
  readonly rest = new EmbeddedLog({ retain: 'all' });

  constructor() {
    const value = postingFrames.mark({ number: 1, engine: ENGINE }, { sequence: 0, checksum: 0 });
    void this.rest.append('entries', 0, [{ key: null, value }]);
  }

  with(commands: Pick<Log, 'read' | 'range'>): Log {
    const { rest } = this;
    const holding = (topic: Topic) => (topic === 'commands' ? commands : rest);
    return {
      partitions: 1,
      assignments: () => rest.assignments(),
      append: (...call) => rest.append(...call),
      trim: (...call) => rest.trim(...call),
      range: (...call) => holding(call[0]).range(...call),
      read: (...call) => holding(call[0]).read(...call),
    };
  }

  /** Runs a service until it has nothing left to do, and stops it gracefully. */
  async run(service, commands: Pick<Log, 'read' | 'range'>, options = {}): Promise<void> {
    const stop = settle()
      .then(() => settle())
      .then(() => settle());
    await lastValueFrom(
      service(this.with(commands), { stop, ticks: false, slicing: { ms: Infinity, pause: settle }, ...options }),
    );
  }

  async held(topic: Topic): Promise<LogRecord[]> {
    return this.rest.read(topic, 0, (await this.rest.range(topic, 0)).start).next();
  }

  async proposed(): Promise<string> {
    const envelopes = (await this.held('proposals')).flatMap(({ value }) => proposalFrames.decode(value).envelopes);
    return envelopes.map(({ event }) => event.body.id).join('');
  }
}

async function afterReading(ids: string): Promise<Deployment> {
  const deployment = new Deployment();
  await deployment.run(primalService, commandsOf(ids));
  return deployment;
}

describe('a primal that restores its snapshot', () => {
  it('carries on if the last command is still there', async () => {
    const deployment = await afterReading('abc');
    await deployment.run(primalService, commandsOf('abc'));
    await deployment.run(primalService, commandsOf('abcde'));
    expect(await deployment.proposed()).toBe('abcde');
  });

  it('carries on if just the commands that it has read were deleted', async () => {
    const [deployment, commands] = [await afterReading('abc'), commandsOf('abcde')];
    await commands.trim('commands', 0, 3);
    await deployment.run(primalService, commands);
    expect(await deployment.proposed()).toBe('abcde');
  });

  it.each([
    ['other commands', commandsOf('axyz')],
    ['other commands up to the same offset', commandsOf('axy')],
    ['the same bytes at another time', commandsOf('abcd', 2000)],
  ])('stops at every start if it finds %s', async (_, commands) => {
    const deployment = await afterReading('abc');
    for (let start = 0; start < 3; start++)
      await expect(deployment.run(primalService, commands)).rejects.toThrow(REWRITTEN);
    expect(await deployment.proposed()).toBe('abc');
  });

  it('stops before clients have written that far', async () => {
    await expect((await afterReading('abc')).run(primalService, commandsOf('ab'))).rejects.toThrow(
      'commands partition 0 must be read from offset 3, but holds only 0 to 2',
    );
  });

  it('stops if a transaction marker has taken the offset', async () => {
    const commands = commandsOf('abcc');
    const skipping = { range: () => commands.range('commands', 0), read: () => commands.read('commands', 0, 3) };
    await expect((await afterReading('abc')).run(primalService, skipping)).rejects.toThrow(REWRITTEN);
  });

  it('carries on from one with no mark, and marks the next', async () => {
    const deployment = await afterReading('ab');
    const chunk = snapshotCodec.decode((await deployment.held('primal-snapshots'))[0].value);
    const saved = decodeState({ ...chunk, bytes: () => chunk.bytes }, 'the test');
    expect(saved.commands).toEqual({ offset: 2, mark: expect.any(String) });
    delete saved.commands.mark;
    const value = snapshotCodec.encode({ ...chunk, bytes: encodeState(saved) });
    await deployment.rest.append('primal-snapshots', 0, [{ key: null, value }]);

    await deployment.run(primalService, commandsOf('abc'));
    expect(await deployment.proposed()).toBe('abc');
    await expect(deployment.run(primalService, commandsOf('abxy'))).rejects.toThrow(REWRITTEN);
  });
});

it('a primal that is told of the loss as it runs leaves a snapshot, so that its successor stops too', async () => {
  const [deployment, reader] = [new Deployment(), commandsOf('abc').read('commands', 0, 0)];
  const reads = [() => reader.next(), () => Promise.reject(new InputRewrittenError('commands', 0, 2))];
  const failing = { range: null, read: () => ({ next: () => reads.shift()(), close: reader.close }) };
  await expect(deployment.run(primalService, failing)).rejects.toThrow(REWRITTEN);
  await expect(deployment.run(primalService, commandsOf('axyz'))).rejects.toThrow(REWRITTEN);
  expect(await deployment.proposed()).toBe('abc');
});

it("if the primal's snapshot is from before the loss, the ledger stops at the first new command, at every start", async () => {
  const deployment = await afterReading('a');
  await deployment.run(primalService, commandsOf('abcde'), { snapshots: false });
  await deployment.run(ledgerService, commandsOf(''));
  await deployment.run(primalService, commandsOf('ax'));
  for (let start = 0; start < 2; start++)
    await expect(deployment.run(ledgerService, commandsOf(''))).rejects.toThrow('envelope 1 was written twice');
});
