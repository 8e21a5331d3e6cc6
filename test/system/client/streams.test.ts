/** `send` and a replay on running services, against an undisturbed run of the same commands. */
import { sendAll, SilenceError } from '@paceline/client';
import { EmbeddedLog } from '@paceline/runtime';
import { command, decisionCodec } from '@paceline/schemas';
import { describe, expect, it, onTestFinished } from 'vitest';
import { RemoteRing } from '../../../services/host/src/remote/remote-ring.ts';
import { randomFrom } from '../../support/random.ts';
import { trafficOf } from '../../support/traffic.ts';
import { settingsOf, Stage } from './stage.ts';

const PATIENT = 100_000;
const open = (id, changes) =>
  command('open', id, { id: 'open', settings: JSON.stringify(settingsOf(id, { clock: 'event', ...changes })) });
const request = (campaign, id) => command('request', campaign, { id });
const byCampaign = (items) => items.toSorted((a, b) => a.campaign.localeCompare(b.campaign));

/** Campaigns with repeats, conflicts and rejections, and commands that are too early, too large or for nobody. */
function batchesOf(seed, prefix = 'c') {
  const campaigns = [0, 1, 2, 3].map((i) => trafficOf(randomFrom(seed, `${i}`), `${prefix}${i}`, 200));
  return Array.from({ length: 10 }, (_, at) => [
    request(`${prefix}0`, `extra-${at}`),
    ...campaigns.flatMap((commands) => commands.slice(20 * at, 20 * at + 20)),
    command('malformed', '', { note: `line ${at}` }),
    command('adjust', `${prefix}1`, { id: `big-${at}`, note: 'x'.repeat(at === 3 ? 1_000_000 : 1) }),
  ]);
}

async function undisturbed(batches) {
  const { ring, log } = new Stage().start();
  const postings = [];
  ring.posted$.subscribe(({ outgoing }) => postings.push(...outgoing.map(({ event }) => event)));
  await ring.send(batches.flat());
  await ring.drained();
  log.end('decisions');
  const [reader, answers] = [log.read('decisions', 0, 0), []];
  for (let records; (records = await reader.next()).length > 0;)
    answers.push(...records.map(({ value }) => ({ ...decisionCodec.decode(value), offset: undefined })));
  return { postings, answers };
}

async function answersTo(stage, batches, timeoutMs = PATIENT) {
  const answers = [];
  await sendAll(stage.port, batches, { timeoutMs, onAnswers: (some) => void answers.push(...some) });
  return answers;
}

async function replayOn(stage, batches, timeoutMs = PATIENT) {
  const ring = new RemoteRing(stage.port, new EmbeddedLog({ partitions: stage.port.partitions }), timeoutMs, () => {});
  onTestFinished(() => ring.stop());
  const postings = [];
  ring.posted$.subscribe(({ outgoing }) => postings.push(...outgoing.map(({ event }) => event)));
  for (const batch of batches) await ring.send(batch);
  await ring.drained();
  return postings;
}

function* restarting(stage, batches) {
  for (const [index, batch] of batches.entries()) {
    if (index % 4 === 1) stage.start();
    yield batch;
  }
}

const asText = (value) => JSON.parse(JSON.stringify(value));

describe('send', () => {
  it('gives each of its own answers once, beside other senders', async () => {
    const stage = new Stage(3).start();
    const theirs = batchesOf(10, 'other').map((batch) => batch.filter(({ campaign }) => campaign !== ''));
    const [answers] = await Promise.all([answersTo(stage, batchesOf(1)), answersTo(stage, theirs)]);
    expect(byCampaign(answers)).toEqual(byCampaign((await undisturbed(batchesOf(1))).answers));
  });

  it.each([2, 3])('gives each answer once through restarts (seed %i)', async (seed) => {
    const stage = new Stage(3).start();
    const answers = await answersTo(stage, restarting(stage, batchesOf(seed)));
    const wanted = (await undisturbed(batchesOf(seed))).answers;
    expect(byCampaign(answers)).toEqual(byCampaign(wanted));
  });

  it('takes no answer to an earlier run for its own', async () => {
    const stage = new Stage().start();
    expect(await answersTo(stage, [[request('c', 'r1')]])).toMatchObject([{ code: 'unknown-campaign' }]);
    await answersTo(stage, [[open('c')]]);
    stage.stop();
    const again = answersTo(stage, [[request('c', 'r1')]]);
    await expect.poll(() => stage.appends.length).toBe(5);
    stage.start();
    expect(await again).toMatchObject([{ round: 1, reason: 'chosen' }]);
  });

  it('sends nothing to services that are away', async () => {
    const stage = new Stage();
    await expect(answersTo(stage, [[open('c')]], 50)).rejects.toBeInstanceOf(SilenceError);
    expect(stage.sent).toEqual([]);
  });

  it('stops reading an endless input while nothing is answered, and gives up', async () => {
    const stage = new Stage().start();
    function* endless() {
      yield [open('c')];
      stage.stop();
      for (;;) yield Array.from({ length: 1000 }, () => command('tick', 'c'));
    }
    await expect(answersTo(stage, endless(), 1000)).rejects.toBeInstanceOf(SilenceError);
    expect(stage.sent).toHaveLength(10_001);
  });

  it('gives up on an answer even while its input is idle', async () => {
    const stage = new Stage().start();
    async function* idle() {
      yield [open('c')];
      stage.stop();
      yield [request('c', 'r1')];
      await new Promise(() => {});
    }
    await expect(answersTo(stage, idle(), 1000)).rejects.toBeInstanceOf(SilenceError);
  });
});

describe('a replay on running services', () => {
  it.each([1, 2])("gets an embedded run's postings, beside other replays and restarts (seed %i)", async (seed) => {
    const stage = new Stage(3).start();
    await replayOn(stage, batchesOf(seed + 20, 'earlier').slice(0, 3));
    const [postings] = await Promise.all([
      replayOn(stage.start(), restarting(stage, batchesOf(seed))),
      replayOn(stage, batchesOf(seed + 10, 'other')),
    ]);
    expect(asText(byCampaign(postings))).toEqual(asText(byCampaign((await undisturbed(batchesOf(seed))).postings)));
  });

  it.each([
    ['the same settings', {}],
    ['other settings', { seed: 2 }],
  ])('refuses a used campaign id with %s before it sends a request', async (_, changes) => {
    const stage = new Stage().start();
    await answersTo(stage, [[open('c')]]);
    await expect(replayOn(stage, [[open('c', changes), request('c', 'r1')]])).rejects.toThrow('"c" was already used');
    expect(stage.sent.map(({ type }) => type)).toEqual(['open', 'open']);
  });

  it('sends nothing to a live campaign that its log names but does not open', async () => {
    const stage = new Stage().start();
    await answersTo(stage, [[open('live')]]);
    const postings = await replayOn(stage, [[open('c'), open('live', { maxReward: -1 }), request('live', 'r1')]]);
    expect(postings.map(({ entries: [entry] }) => entry.code ?? entry.type)).toEqual([
      'CampaignOpened',
      'bad-settings',
      'unknown-campaign',
    ]);
    expect(stage.sent.map(({ campaign }) => campaign)).toEqual(['live', 'c']);
  });

  it('uses up no campaign id while the services are away', async () => {
    const stage = new Stage();
    await expect(replayOn(stage, [[open('c')]], 50)).rejects.toThrow('nothing was sent');
    expect(stage.sent).toEqual([]);
  });
});
