import { setImmediate as nextTurn } from 'node:timers/promises';
import { command } from '@paceline/schemas';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { connect, DeadlineError, inProcess, OverloadedError, RejectedError } from '../../../services/host/src/sdk.ts';
import { settingsOf, Stage } from './stage.ts';

const failure = (call) =>
  call.then(
    () => expect.unreachable('the call succeeded'),
    (error) => error,
  );

async function opened(changes = {}, options = {}) {
  const client = await inProcess(options);
  onTestFinished(() => client.disconnect());
  await client.open(settingsOf('c', changes));
  return client;
}

describe('the in-process client', () => {
  it('holds, settles and takes every control command', async () => {
    const client = await opened();
    const reason = async () => (await client.decide('c')).reason;
    expect(await client.decide('c', { id: 'r1' })).toEqual({
      ...{ campaign: 'c', id: 'r1', round: 1, action: 'call', reason: 'chosen', probability: 1 },
      ...{ held: { usd: '0.3' }, spent: {}, bid: null, limit: null },
    });
    await client.report('c', { id: 'r1', cost: { usd: 0.25 }, reward: 1 });
    await client.adjust('c', { usd: '0.50' }, { actor: 'ops', note: 'an invoice' });
    expect(await reason()).toBe('budget');
    await client.revise('c', { resources: { usd: { budget: 2 } } });
    await client.pause('c');
    expect(await reason()).toBe('paused');
    await client.resume('c');
    expect(await reason()).toBe('chosen');
    await client.close('c');
    expect(await reason()).toBe('closed');
  });

  it('spends upfront options, and bids in auctions', async () => {
    const client = await opened({ feedback: 'upfront' });
    await client.open(settingsOf('bids', { feedback: 'auction', actions: undefined }));
    const options = [{ action: 'call', reward: 0.5, cost: { usd: '0.12' } }];
    expect(await client.decide('c', { options })).toMatchObject({ spent: { usd: '0.12' }, held: {} });
    expect(await client.decide('bids', { reward: 1, maxCost: { usd: '0.2' } })).toMatchObject({ bid: '0.2' });
  });

  it('takes a repeated call once, and refuses the same id with other content', async () => {
    const client = await opened();
    await client.open(settingsOf('c'));
    const [first, twin, other] = await Promise.all([
      client.decide('c', { id: 'r1' }),
      client.decide('c', { id: 'r1', time: new Date() }),
      failure(client.decide('c', { id: 'r1', maxCost: { usd: 0.1 } })),
    ]);
    expect([twin, await client.decide('c', { id: 'r1' })]).toEqual([first, first]);
    expect(other).toMatchObject({ code: 'conflict' });
    expect(await failure(client.decide('c', { id: 'r1', maxCost: { usd: 0.1 } }))).toMatchObject({ code: 'conflict' });
    expect(await failure(client.open(settingsOf('c', { seed: 2 })))).toMatchObject({ code: 'conflict' });
    expect((await client.decide('c')).round).toBe(2);
  });

  it.each([
    ['unknown-campaign', 'nobody', { id: 'r' }],
    ['unknown-campaign', 'x'.repeat(255) + '😀😀', { id: 'r' }],
    ['bad-id', 'c', { id: '' }],
    ['bad-id', 'c', { id: 'x'.repeat(5000) }],
    ['bad-id', 'c', { id: 'lone \ud800' }],
    ['bad-amount', 'c', { id: 'r', maxCost: { usd: NaN } }],
    ['too-large', 'c', { id: 'r', actions: ['x'.repeat(2_000_000)] }],
  ])('rejects with the code %s', async (code, campaign, request) => {
    const error = await failure((await opened()).decide(campaign, request));
    expect(error).toBeInstanceOf(RejectedError);
    expect(error.code).toBe(code);
  });

  it('refuses arguments of the wrong type before it sends anything', async () => {
    const client = await opened();
    const errors = await Promise.all(
      [
        client.decide('c', { option: [] }),
        client.decide(undefined),
        client.decide('c', { time: 'noon' }),
        client.decide('c', { timeoutMs: Infinity }),
        client.report('c', { cost: { usd: 1 } }),
        client.adjust('c', 5),
        client.open(),
        inProcess({ maxPending: 0 }),
      ].map(failure),
    );
    expect(errors.map(String)).toEqual([
      'TypeError: unknown key "option" in the request; did you mean "options"?',
      'TypeError: the campaign id is missing; give a string',
      'TypeError: time must be a Date or epoch milliseconds',
      'TypeError: timeoutMs must be above 0 and at most 2147483647',
      'TypeError: id is missing; give a string',
      'TypeError: cost must be amounts by resource, such as {"usd":"0.12"}',
      'TypeError: settings is missing; give an object',
      'TypeError: maxPending must be a whole number from 1',
    ]);
  });

  it('warns of each option that it does not know', async () => {
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warning.mockRestore());
    await opened({}, { timeoutMS: 5, maxPending: 5, brokers: 'localhost:9092' });
    await expect(connect({ brokers: 'no port', topicPrefx: 'p', tls: false })).rejects.toThrow('is not HOST:PORT');
    expect(warning.mock.calls.flat()).toEqual([
      'Paceline ignores the unknown option "timeoutMS"; did you mean "timeoutMs"?',
      'Paceline ignores the unknown option "brokers"; use one of timeoutMs, maxPending, onRejectedOutcome, data',
      'Paceline ignores the unknown option "topicPrefx"; did you mean "topicPrefix"?',
    ]);
  });

  it('takes more calls at once than the log has room for', async () => {
    const client = await opened({}, { maxPending: 30_000 });
    const decisions = await Promise.all(Array.from({ length: 30_000 }, () => client.decide('c')));
    expect(decisions.at(-1).round).toBe(30_000);
  });

  it('runs on the wall clock, so a hold times out', async () => {
    const client = await opened({
      outcomeTimeout: '1s',
      onTimeout: 'release',
      resources: { usd: { budget: 1, maxCost: 1 } },
    });
    const reasons = await Promise.all([client.decide('c'), client.decide('c')]);
    expect(reasons.map(({ reason }) => reason)).toEqual(['chosen', 'held']);
    await expect.poll(async () => (await client.decide('c')).reason, { timeout: 60_000 }).toBe('chosen');
  });

  it('finishes its calls when it disconnects, hears of the last outcomes, and takes no more', async () => {
    const heard = [];
    const client = await opened({}, { onRejectedOutcome: ({ id, code }) => heard.push([id, code]) });
    const calls = [client.decide('c'), client.report('c', { id: 'nobody', reward: 1 })];
    await client.disconnect();
    expect(heard).toEqual([['nobody', 'unknown-request']]);
    expect(await Promise.all(calls)).toMatchObject([{ round: 1 }, undefined]);
    await expect(client.decide('c')).rejects.toThrow('the client is disconnected');
  });
});

describe('a client whose services come and go', () => {
  it('sends concurrent calls in order, as one batch a partition', async () => {
    const stage = new Stage(3).start();
    const client = await stage.client();
    const campaigns = ['a', 'b', 'c', 'd', 'e'];
    const opens = campaigns.map((id) => client.open(settingsOf(id)));
    const decisions = await Promise.all(Array.from({ length: 500 }, (_, i) => client.decide(campaigns[i % 5])));
    await Promise.all(opens);
    expect(decisions.map(({ round }) => round)).toEqual(decisions.map((_, i) => Math.floor(i / 5) + 1));
    expect(stage.appends.length).toBeLessThanOrEqual(3);
  });

  it('gives the id at a deadline, and a retry with it is the same round', async () => {
    const stage = new Stage().start();
    const client = await stage.client();
    await client.open(settingsOf('c'));
    stage.stop();
    const error = await failure(client.decide('c', { timeoutMs: 50 }));
    expect(error).toBeInstanceOf(DeadlineError);
    stage.start();
    expect(await client.decide('c', { id: error.id })).toMatchObject({ round: 1, action: 'call' });
    expect(await client.decide('c')).toMatchObject({ round: 2 });
  });

  it('bounds what waits in an outage, and never sends what passed its deadline unsent', async () => {
    const stage = new Stage().start();
    const client = await stage.client({ maxPending: 3 });
    await client.open(settingsOf('c'));
    let recover;
    await new Promise((blocked) => {
      stage.beforeAppend = () => new Promise((resolve) => blocked((recover = resolve)));
      void client.decide('c', { id: 'in flight' });
    });
    const late = failure(client.decide('c', { id: 'late', timeoutMs: 10 }));
    const patient = client.decide('c', { id: 'patient' });
    expect(await failure(client.decide('c'))).toBeInstanceOf(OverloadedError);
    expect((await late).message).toContain('could not be sent in 10 ms');
    stage.beforeAppend = null;
    recover();
    expect((await patient).round).toBe(2);
    expect(stage.sent.map(({ id }) => id)).toEqual(['open', 'in flight', 'patient']);
  });

  it('passes on a failure to write or to read, and works again afterwards', async () => {
    const stage = new Stage().start();
    const client = await stage.client();
    stage.port.read = () => ({ next: () => nextTurn().then(() => Promise.reject(new Error('no read'))), close() {} });
    await expect(client.open(settingsOf('c'))).rejects.toThrow('no read');
    stage.port.read = (...place) => stage.log.read(...place);
    stage.beforeAppend = () => Promise.reject(new Error('no write'));
    await expect(client.report('c', { id: 'r', reward: 1 })).rejects.toThrow('no write');
    stage.beforeAppend = null;
    expect((await client.decide('c')).round).toBe(1);
  });

  it('hears of its own rejected outcomes alone, and once however often the ledger repeats them', async () => {
    const stage = new Stage().start();
    const heard = [];
    const [mine, theirs] = await Promise.all(
      ['mine', 'theirs'].map((name) => stage.client({ onRejectedOutcome: ({ id }) => heard.push(`${name} ${id}`) })),
    );
    await Promise.all([mine.open(settingsOf('c')), theirs.open(settingsOf('c'))]);
    await mine.report('c', { id: 'r1', reward: 1 });
    await theirs.report('c', { id: 'r2', reward: 1 });
    await mine.decide('c');
    stage.start();
    await Promise.all([mine.disconnect(), theirs.disconnect()]);
    expect(heard).toEqual(['mine r1', 'theirs r2']);
  });
});

describe('a client among other writers', () => {
  const budgetOf = (budget) => settingsOf('c', { resources: { usd: { budget, maxCost: 1 } } });

  it("never takes the answer to another client's command with the same id", async () => {
    const stage = new Stage().start();
    const [rich, poor] = await Promise.all([stage.client(), stage.client()]);
    const writers = [];
    stage.beforeAppend = () => new Promise((resolve) => writers.push(resolve));
    const opens = Promise.allSettled([rich.open(budgetOf(1000)), poor.open(budgetOf(10))]);
    await expect.poll(() => writers.length).toBe(2);
    for (const write of writers) write();
    expect(await opens).toMatchObject([{ status: 'fulfilled' }, { status: 'rejected', reason: { code: 'conflict' } }]);
  });

  it("does not hear of another client's rejected outcome for the same request", async () => {
    const stage = new Stage().start();
    const heard = [];
    const [right, wrong] = await Promise.all(
      ['right', 'wrong'].map((name) => stage.client({ onRejectedOutcome: ({ code }) => heard.push([name, code]) })),
    );
    await right.open(settingsOf('c'));
    await right.decide('c', { id: 'r1' });
    await right.report('c', { id: 'r1', cost: { usd: 0.1 } });
    await wrong.report('c', { id: 'r1', cost: { usd: 0.2 } });
    await Promise.all([right.disconnect(), wrong.disconnect()]);
    expect(heard).toEqual([['wrong', 'conflict']]);
  });

  it('finds its answers when an append is split, repeated, and acknowledged after they came', async () => {
    const stage = new Stage().start();
    const heard = [];
    const client = await stage.client({ onRejectedOutcome: ({ id }) => heard.push(id) });
    await client.open(settingsOf('c'));
    stage.write = async (topic, partition, records) => {
      const offsets = [];
      for (const record of records) {
        await stage.ring.send([command('request', 'c', { id: `theirs-${offsets.length}` })]);
        offsets.push((await stage.log.append(topic, partition, [record, record]))[1]);
      }
      await nextTurn();
      return offsets;
    };
    const calls = [client.decide('c'), client.report('c', { id: 'nobody', reward: 1 }), client.decide('c')];
    expect(await Promise.all(calls)).toMatchObject([{ round: 2 }, undefined, { round: 5 }]);
    await client.disconnect();
    expect(heard).toEqual(['nobody']);
  });

  it('is told when the services could not read its command', async () => {
    const stage = new Stage().start();
    stage.write = (topic, partition) => stage.log.append(topic, partition, [{ key: 'c', value: Buffer.from('junk') }]);
    const error = await failure((await stage.client()).decide('c', { id: 'r1' }));
    expect(error).toMatchObject({ name: 'RejectedError', code: 'malformed', campaign: 'c', id: 'r1' });
  });

  it('remembers its last 100,000 outcomes while the services are away', async () => {
    const stage = new Stage();
    const heard = [];
    const client = await stage.client({ onRejectedOutcome: ({ id }) => heard.push(id) });
    for (let first = 0; first < 110_000; first += 10_000) {
      await Promise.all(Array.from({ length: 10_000 }, (_, i) => client.report('c', { id: `${first + i}` })));
    }
    stage.start();
    await failure(client.decide('c'));
    expect([heard.length, heard[0]]).toEqual([100_000, '10000']);
  });
});
