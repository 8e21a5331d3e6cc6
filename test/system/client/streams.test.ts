/** `send` and a replay on running services, against an undisturbed run of the same commands. */
import { SilenceError } from '@paceline/client';
import { LiveFollower } from '@paceline/host/remote';
import { Receiver, stampedRecordOf } from '@paceline/runtime';
import { command, decisionCodec, postingFrames } from '@paceline/schemas';
import { describe, expect, it, onTestFinished } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { trafficOf } from '../../support/traffic.ts';
import { PATIENT_MS, settingsOf, Stage } from './stage.ts';

const open = (id, changes) =>
  command('open', id, { id: 'open', settings: JSON.stringify(settingsOf(id, { clock: 'event', ...changes })) });
const request = (campaign, id) => command('request', campaign, { id });
/** As the client writes every request, so that its answer has a limit. */
const inLatestVersion = (each) => (each.type === 'request' ? { ...each, paced: each.paced ?? true } : each);
const byCampaign = (items) => items.toSorted((a, b) => a.campaign.localeCompare(b.campaign));

/** Campaigns with repeats, conflicts and rejections, and commands that are too early, too large or for nobody. */
function batchesOf(seed, prefix = 'c') {
  const campaigns = [0, 1, 2, 3].map((i) => trafficOf(randomFrom(seed, `${i}`), `${prefix}${i}`, 200));
  return Array.from({ length: 10 }, (_, at) => [
    request(`${prefix}0`, `extra-${at}`),
    ...campaigns.flatMap((commands) => commands.slice(20 * at, 20 * at + 20)).map(inLatestVersion),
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
    answers.push(
      ...records
        .map(({ value }) => decisionCodec.decode(value))
        .map(({ limit, ...rest }) => ({
          ...rest,
          offset: undefined,
          balance: undefined,
          lease: undefined,
          limit: limit && { ...limit, retryAt: limit.retryAt && new Date(limit.retryAt).toISOString() },
        })),
    );
  return { postings, answers };
}

/** Runs the batches on a ring of their own, followed on the stage. Gives the follower's warnings. */
async function replayOn(stage, batches, timeoutMs = PATIENT_MS) {
  const [{ ring }, postings, warnings] = [new Stage().start(), [], []];
  const follower = new LiveFollower(stage.port, timeoutMs, (warning) => warnings.push(warning));
  onTestFinished(() => follower.stop());
  ring.posted$.subscribe(({ outgoing }) => postings.push(...outgoing));
  for await (const batch of batches) {
    await ring.send(batch);
    await ring.drained();
    await follower.follow(batch, postings.splice(0));
  }
  await follower.finish();
  return warnings;
}

/** What the ledger has posted for some campaigns, each posting once. */
async function postingsOn({ log }, isWanted) {
  const postings = [];
  log.end('entries');
  for (let partition = 0; partition < log.partitions; partition++) {
    const [reader, receiver] = [log.read('entries', partition, 0), new Receiver(postingFrames, 'entries')];
    for (let records; (records = await reader.next()).length > 0;)
      postings.push(...records.flatMap((record) => receiver.accept(record)).map(({ event }) => event));
  }
  return postings.filter(({ campaign }) => isWanted(campaign));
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
    const [answers] = await Promise.all([stage.send(batchesOf(1)), stage.send(theirs)]);
    expect(byCampaign(answers)).toEqual(byCampaign((await undisturbed(batchesOf(1))).answers));
  });

  it.each([2, 3])('gives each answer once through restarts (seed %i)', async (seed) => {
    const stage = new Stage(3).start();
    const answers = await stage.send(restarting(stage, batchesOf(seed)));
    const wanted = (await undisturbed(batchesOf(seed))).answers;
    expect(byCampaign(answers)).toEqual(byCampaign(wanted));
  });

  it('takes no answer to an earlier run for its own', async () => {
    const stage = new Stage().start();
    expect(await stage.send([[request('c', 'r1')]])).toMatchObject([{ code: 'unknown-campaign' }]);
    await stage.send([[open('c')]]);
    stage.stop();
    const again = stage.send([[request('c', 'r1')]]);
    await expect.poll(() => stage.appends.length).toBe(5);
    stage.start();
    expect(await again).toMatchObject([{ round: 1, reason: 'chosen' }]);
  });

  it('sends nothing to services that are away', async () => {
    const stage = new Stage();
    await expect(stage.send([[open('c')]], 50)).rejects.toBeInstanceOf(SilenceError);
    expect(stage.sent).toEqual([]);
  });

  it('stops reading an endless input while nothing is answered, and gives up', async () => {
    const stage = new Stage().start();
    function* endless() {
      yield [open('c')];
      stage.stop();
      for (;;) yield Array.from({ length: 1000 }, () => command('tick', 'c'));
    }
    await expect(stage.send(endless(), 1000)).rejects.toBeInstanceOf(SilenceError);
    expect(stage.sent.length).toBeLessThan(10);
  });

  it('gives up on an answer even while its input is idle', async () => {
    const stage = new Stage().start();
    async function* idle() {
      yield [open('c')];
      stage.stop();
      yield [request('c', 'r1')];
      await new Promise(() => {});
    }
    await expect(stage.send(idle(), 1000)).rejects.toBeInstanceOf(SilenceError);
  });
});

describe('a replay on running services', () => {
  it.each([1, 2])("gets an embedded run's postings, beside other replays and restarts (seed %i)", async (seed) => {
    const stage = new Stage(3).start();
    await replayOn(stage, batchesOf(seed + 20, 'earlier').slice(0, 3));
    const warnings = await Promise.all([
      replayOn(stage.start(), restarting(stage, batchesOf(seed))),
      replayOn(stage, batchesOf(seed + 10, 'other')),
    ]);
    expect(warnings).toEqual([[], []]);
    const isOurs = (campaign) => /^c\d$/.test(campaign);
    // The first command comes before its campaign's open, so it is not sent.
    const wanted = (await undisturbed(batchesOf(seed))).postings.slice(1).filter(({ campaign }) => isOurs(campaign));
    expect(asText(byCampaign(await postingsOn(stage, isOurs)))).toEqual(asText(byCampaign(wanted)));
  });

  it('names the campaign that another writer changed, and no other', async () => {
    const stage = new Stage().start();
    async function* disturbed() {
      yield [open('a'), open('b')];
      await stage.send([[command('adjust', 'b', { id: 'theirs', cost: { usd: '0.01' } })]]);
      yield [request('a', 'r1'), request('b', 'r1')];
    }
    expect(await replayOn(stage, disturbed())).toEqual([expect.stringMatching(/OTHER RESULTS for "b".*own audit/)]);
  });

  it("warns of a campaign on the broker's clock", async () => {
    const batch = [open('c', { clock: 'broker' }), request('c', 'r1')];
    expect(await replayOn(new Stage().start(), [batch])).toEqual([expect.stringContaining('OTHER RESULTS for "c"')]);
  });

  it.each([
    ['ids absorb', request('c', 'r1'), 0],
    ['is rejected twice', request('c', ''), 1],
  ])('judges a retried write that %s by what was posted', async (_, repeated, warnings) => {
    const stage = new Stage().start();
    function* retried() {
      yield [open('c')];
      stage.write = (...write) => stage.log.append(...write).then(() => stage.log.append(...write));
      yield [repeated];
    }
    expect(await replayOn(stage, retried())).toHaveLength(warnings);
  });

  it('does not count the wording of a rejection', async () => {
    const stage = new Stage().start();
    const unreadable = (note) => command('malformed', 'c', { note });
    function* reworded() {
      yield [open('c')];
      stage.write = (topic, partition) => stage.log.append(topic, partition, [stampedRecordOf(unreadable('theirs'))]);
      yield [unreadable('ours')];
    }
    expect(await replayOn(stage, reworded())).toEqual([]);
  });

  it('gives a new id to only one of two replays that open it at once', async () => {
    const stage = new Stage().start();
    const replays = [1, 2].map((each) => replayOn(stage, [[open('c'), request('c', `r${each}`)]]));
    expect((await Promise.allSettled(replays)).map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
    expect(stage.sent.map(({ id }) => id)).toEqual(['open', 'open', 'r1']);
  });

  it.each([
    ['the same settings', {}],
    ['other settings', { seed: 2 }],
    ['another command id', {}, 'again'],
  ])('refuses a used campaign id with %s before it sends a request', async (_, changes, id = 'open') => {
    const stage = new Stage().start();
    await stage.send([[open('c')]]);
    const batch = [open('new'), request('new', 'r1'), { ...open('c', changes), id }, request('c', 'r1')];
    await expect(replayOn(stage, [batch])).rejects.toThrow('"c" was already used');
    expect(stage.sent.map(({ type }) => type)).toEqual(['open', 'open', 'open']);
  });

  it('sends nothing to a live campaign that its log names but does not open', async () => {
    const stage = new Stage().start();
    await stage.send([[open('live')]]);
    await replayOn(stage, [[open('c'), open('live', { maxReward: -1 }), request('live', 'r1')]]);
    expect(stage.sent.map(({ campaign }) => campaign)).toEqual(['live', 'c']);
  });

  it('uses up no campaign id while the services are away', async () => {
    const stage = new Stage();
    await expect(replayOn(stage, [[open('c')]], 50)).rejects.toThrow('nothing was sent');
    expect(stage.sent).toEqual([]);
  });
});
