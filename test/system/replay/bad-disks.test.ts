/** A full disk, a damaged audit and a killed run. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, openSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Loop } from '@paceline/engine';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Projection } from '../../../services/audit/src/projection/projection.ts';
import { BIN, paceline } from '../../support/cli.ts';
import { envelopesOf } from '../../support/digests.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { campaign, newPath } from '../audit/stories.ts';

const simulate = (out, rounds) => ['simulate', 'stationary', '--rounds', `${rounds}`, '--out', out, '--force'];
const NO_ROOM = 'free some space or write elsewhere, then try again';

describe('a full disk', () => {
  it.skipIf(!existsSync('/dev/full'))('is named when the output cannot be written', () => {
    const stdio = ['ignore', openSync('/dev/full', 'w'), 'pipe'];
    expect(paceline(['simulate'], { stdio })).toMatchObject({
      status: 1,
      stderr: `paceline: there is no room on the disk; ${NO_ROOM}\n`,
    });
  });

  it('is named with the file when the audit cannot grow', () => {
    const [path, loop, c] = [newPath(), new Loop(), campaign('c')];
    const offers = Array.from({ length: 2000 }, (_, index) => c.offer(`r${index}`, 1, 1, '0.001'));
    const envelopes = envelopesOf([c.open, ...offers].map((each) => loop.send(each).posting));
    const projection = new Projection(path, 1, () => undefined);
    onTestFinished(() => projection.close());
    projection.db.pragma('max_page_count = 1');
    expect(() => {
      projection.apply(0, envelopes, () => ({ offset: 1, sequence: envelopes.length, checksum: 0 }));
      projection.commit();
    }).toThrow(`there is no room on the disk for ${path}; ${NO_ROOM}`);
  });
});

it('every reader of a damaged audit names it, and says how to make it again', () => {
  const out = scratchFolder();
  paceline(simulate(out, 2000));
  const db = join(out, 'audit.db');
  const bytes = readFileSync(db);
  // The schema is left whole, so the file opens and fails only when it is read.
  for (let at = 4096; at < bytes.length; at += 4096) {
    const page = bytes.subarray(at, at + 4096);
    if (page[0] === 10 || page[0] === 2) page.fill(0xff);
  }
  writeFileSync(db, bytes);
  const readers = [['summary'], ['verify'], ['query', 'SELECT * FROM spend'], ['report', '--out', join(out, 'r.html')]];
  for (const reader of readers) {
    expect(paceline(['audit', ...reader, '--db', db])).toMatchObject({
      status: 1,
      stderr: `paceline: ${db} is damaged; make it again with paceline audit rebuild\n`,
    });
  }
});

describe('the unfinished folder', () => {
  const unfinished = (out) => readdirSync(out).filter((name) => name.startsWith('.unfinished-'));

  it('of a run stays while it lives, and goes with the next run once it is killed', async () => {
    const out = scratchFolder();
    const long = spawn(process.execPath, [BIN, ...simulate(out, 5e6)], { stdio: 'ignore' });
    onTestFinished(() => void long.kill('SIGKILL'));
    const hasBegun = () => expect(existsSync(join(out, unfinished(out)[0], 'audit.db'))).toBe(true);
    await vi.waitFor(hasBegun, { timeout: 60_000 });
    long.kill('SIGSTOP');
    expect([paceline(simulate(out, 1000)).status, unfinished(out).length]).toEqual([0, 1]);
    long.kill('SIGKILL');
    await once(long, 'exit');
    expect([paceline(simulate(out, 1000)).status, unfinished(out)]).toEqual([0, []]);
  });

  it('of release 0.1.0, which has no lock, goes only after a day without a change', () => {
    const out = scratchFolder();
    for (const [name, hours] of Object.entries({ recent: 23, oldest: 25, 'of my own': 25 })) {
      const [folder, seconds] = [join(out, `.unfinished-${name}`), Date.now() / 1000 - hours * 3600];
      mkdirSync(folder);
      utimesSync(folder, seconds, seconds);
    }
    paceline(simulate(out, 1000));
    expect(unfinished(out).sort()).toEqual(['.unfinished-of my own', '.unfinished-recent']);
  });
});
