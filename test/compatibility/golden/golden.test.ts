/** What each released version stored must open in every later one. These files are never regenerated. */
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Loop } from '@paceline/engine';
import { Ring } from '@paceline/host/ring';
import { EmbeddedLog, readCommandFile, Receiver } from '@paceline/runtime';
import { commandCodec, decisionCodec, postingFrames } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { paceline } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { digestsOf } from '../../support/digests.ts';
import { corrected } from './corrections.ts';

describe.each(readdirSync(import.meta.dirname).filter((name) => /^v\d+$/.test(name)))('the files of %s', (version) => {
  const path = (name) => join(import.meta.dirname, version, name);
  const summaries = JSON.parse(readFileSync(path('summaries.json'), 'utf8'));
  const topics = JSON.parse(gunzipSync(readFileSync(path('topics.json.gz'))));
  const digestsIn = (list) => Object.fromEntries(list.map(({ campaign, digest }) => [campaign, digest]));

  it('commands.avro replays to the same digests', () => {
    const { stdout } = paceline(['replay', path('commands.avro'), '--out', scratchFolder(), '--json']);
    expect(digestsIn(JSON.parse(stdout))).toEqual(digestsIn(summaries));
  });

  it('audit.db gives the same summaries, and verifies', () => {
    const db = join(scratchFolder(), 'audit.db');
    copyFileSync(path('audit.db'), db);
    expect(JSON.parse(paceline(['audit', 'summary', '--db', db, '--json']).stdout)).toMatchObject(
      corrected(version, summaries),
    );
    expect(paceline(['audit', 'verify', '--db', db, '--from', path('commands.avro')])).toMatchObject({ status: 0 });
  });

  it("every stored decision is what today's steps answer to the stored commands", () => {
    const loop = new Loop();
    const answers = topics.commands.flatMap((value, offset) => {
      const bytes = Buffer.from(value, 'base64');
      const { answer } = loop.feed(bytes);
      // A client is answered in the version that it asked in.
      return answer ? [decisionCodec.encode({ ...answer, offset }, commandCodec.headers.versionOf(bytes))] : [];
    });
    const stored = topics.decisions.map((value) => Buffer.from(value, 'base64'));
    const readable = (bytes) => [decisionCodec.decode(bytes), bytes.toString('hex')];
    expect(stored.length).toBeGreaterThan(200);
    expect(answers.map(readable)).toEqual(stored.map(readable));
  });

  it.each(['its snapshots', 'its envelopes alone'])('a stopped deployment carries on from %s', async (from) => {
    const log = new EmbeddedLog({ retain: 'all', capacityBytes: Infinity });
    for (const [topic, values] of Object.entries(topics)) {
      if (from !== 'its snapshots' && topic.endsWith('-snapshots')) continue;
      await log.append(
        topic,
        0,
        values.map((value) => ({ key: null, value: Buffer.from(value, 'base64') })),
      );
    }
    // With the first record of each input gone, a service can start from nothing but its snapshot.
    const entries = log.read('entries', 0, 0);
    const receiver = new Receiver(postingFrames, 'entries');
    const envelopes = receiver.accept(await entries.next());
    if (from === 'its snapshots')
      for (const topic of ['commands', 'proposals', 'entries', 'prices']) await log.trim(topic, 0, 1);

    const commands = [];
    for await (const batch of readCommandFile(path('commands.avro'))) commands.push(...batch);
    const ring = new Ring(log);
    await ring.send(commands.slice(topics.commands.length));
    await ring.drained();
    ring.stop();
    while (envelopes.length < commands.length) envelopes.push(...receiver.accept(await entries.next()));
    expect(digestsOf(envelopes)).toEqual(digestsIn(summaries));
  });
});
