/** The commands.avro and the audit.db of a run by each release. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { commandCodec, decisionCodec } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { paceline, printedBy } from '../../support/cli.ts';
import { digestsIn } from '../../support/digests.ts';
import { scratchFolder, suiteFolder } from '../../support/scratch.ts';
import { corrected } from './corrections.ts';
import { unpack } from './files.ts';

describe.each([1, 2])('the files of format %i', (version) => {
  const path = unpack(`v${version}`, suiteFolder());
  const summaries = JSON.parse(readFileSync(path('summaries.json'), 'utf8'));

  it('commands.avro is rebuilt into an audit with the same digests', () => {
    const db = join(scratchFolder(), 'audit.db');
    printedBy(['audit', 'rebuild', '--from', path('commands.avro'), '--db', db]);
    expect(digestsIn(printedBy(['audit', 'summary', '--db', db]))).toEqual(digestsIn(summaries));
  });

  it('commands.avro replays, with a word that it is decided afresh', () => {
    const { status, stdout, stderr } = paceline(['replay', path('commands.avro'), '--out', scratchFolder(), '--json']);
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining('audit rebuild') });
    expect(Object.keys(digestsIn(JSON.parse(stdout)))).toEqual(Object.keys(digestsIn(summaries)));
  });

  it('audit.db gives the same summaries, and verifies', () => {
    const db = path('audit.db');
    expect(printedBy(['audit', 'summary', '--db', db])).toMatchObject(corrected(version, summaries));
    expect(printedBy(['audit', 'verify', '--db', db, '--from', path('commands.avro')]).differences).toEqual([]);
  });

  it("clients' commands and decisions are read, and written again to the same bytes", () => {
    const topics = JSON.parse(gunzipSync(readFileSync(path('topics.json.gz'))));
    for (const [codec, values] of [
      [commandCodec, topics.commands],
      [decisionCodec, topics.decisions],
    ]) {
      const again = (bytes) => codec.encode(codec.decode(bytes), codec.headers.versionOf(bytes)).toString('base64');
      expect(values.length).toBeGreaterThan(200);
      expect(values.map((value) => again(Buffer.from(value, 'base64')))).toEqual(values);
    }
  });
});
