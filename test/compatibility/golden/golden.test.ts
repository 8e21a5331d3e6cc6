/** What each released version stored must open in every later one. These files are never regenerated. */
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Loop } from '@paceline/engine';
import { Ring } from '@paceline/host/ring';
import { EmbeddedLog, Receiver } from '@paceline/runtime';
import { commandCodec, decisionCodec, postingFrames, VERSIONS } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { printedBy } from '../../support/cli.ts';
import { commandsIn } from '../../support/command-file.ts';
import { digestsIn, digestsOf } from '../../support/digests.ts';
import { scratchFolder, suiteFolder } from '../../support/scratch.ts';
import { corrected } from './corrections.ts';
import { unpack } from './files.ts';

describe.each(VERSIONS)('the files of version %i', (version) => {
  const path = unpack(version, suiteFolder());
  const summaries = JSON.parse(readFileSync(path('summaries.json'), 'utf8'));
  const topics = JSON.parse(gunzipSync(readFileSync(path('topics.json.gz'))));

  it('commands.avro replays to the same digests', () => {
    expect(digestsIn(printedBy(['replay', path('commands.avro'), '--out', scratchFolder()]))).toEqual(
      digestsIn(summaries),
    );
  });

  it('audit.db gives the same summaries, and verifies', () => {
    const db = path('audit.db');
    expect(printedBy(['audit', 'summary', '--db', db])).toMatchObject(corrected(version, summaries));
    expect(printedBy(['audit', 'verify', '--db', db, '--from', path('commands.avro')]).differences).toEqual([]);
  });

  it("every stored decision is what today's steps answer to the stored commands", () => {
    const loop = new Loop();
    const stored = topics.decisions.map((value) => Buffer.from(value, 'base64'));
    const decoded = stored.map((bytes) => decisionCodec.decode(bytes));
    const answers = topics.commands.flatMap((value, offset) => {
      const bytes = Buffer.from(value, 'base64');
      const { answer } = loop.feed(bytes);
      if (!answer) return [];
      // From rules 2 the words of a rejection may change.
      const { detail } = answer.rules > 1 ? decoded.find((each) => each.offset === offset) : answer;
      // A client is answered in the version that it asked in.
      return [decisionCodec.encode({ ...answer, offset, detail }, commandCodec.headers.versionOf(bytes))];
    });
    const readable = (bytes) => [decisionCodec.decode(bytes), bytes.toString('hex')];
    expect(stored.length).toBeGreaterThan(200);
    expect(answers.map(readable)).toEqual(stored.map(readable));
  });

  it.each(['its snapshots', 'its envelopes alone'])('a stopped deployment carries on from %s', async (from) => {
    const commands = await commandsIn(path('commands.avro'));
    const log = new EmbeddedLog({ retain: 'all', capacityBytes: Infinity });
    for (const [topic, values] of Object.entries(topics)) {
      if (from !== 'its snapshots' && topic.endsWith('-snapshots')) continue;
      // A command was appended at its own time, and the primal's snapshot knows its last one by that too.
      const timeOf = (offset) => (topic === 'commands' ? commands[offset].time : null);
      const records = values.map((value, at) => ({
        key: null,
        value: Buffer.from(value, 'base64'),
        timestamp: timeOf(at),
      }));
      await log.append(topic, 0, records);
    }
    // With the first record of each input gone, a service can start from nothing but its snapshot.
    const entries = log.read('entries', 0, 0);
    const receiver = new Receiver(postingFrames, 'entries');
    const envelopes = receiver.accept(await entries.next());
    if (from === 'its snapshots')
      for (const topic of ['commands', 'proposals', 'entries', 'prices']) await log.trim(topic, 0, 1);

    const ring = new Ring(log);
    await ring.send(commands.slice(topics.commands.length));
    await ring.drained();
    ring.stop();
    while (envelopes.length < commands.length) envelopes.push(...receiver.accept(await entries.next()));
    expect(digestsOf(envelopes.filter(({ event }) => event.campaign !== ''))).toEqual(digestsIn(summaries));
  });
});
