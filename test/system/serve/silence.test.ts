/** The alert that goes by the wall clock, on a live audit whose minutes pass at once. */
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LiveAudit } from '@paceline/audit/live';
import { Ring } from '@paceline/host/ring';
import { EmbeddedLog } from '@paceline/runtime';
import { command } from '@paceline/schemas';
import { expect, it, onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { campaignFile } from '../../support/served.ts';
import { at, cells } from '../audit/stories.ts';

const CLOCK = { start: '2026-06-01', end: '2026-06-02', expectedRounds: 1e6 };

async function stage() {
  vi.useFakeTimers({ now: at(0), toFake: ['Date', 'performance', 'setInterval', 'clearInterval'] });
  const [db, log] = [join(scratchFolder(), 'audit.db'), new EmbeddedLog({ retain: 'all' })];
  const [ring, audit] = [new Ring(log), new LiveAudit(log, { db, warn: expect.unreachable })];
  let running = audit.run().subscribe();
  onTestFinished(() => void (running.unsubscribe(), ring.stop(), vi.useRealTimers()));
  const send = async (...commands) => {
    await ring.send(commands.map((each) => ({ ...each, time: each.time ?? Date.now() })));
    await ring.drained();
    await audit.catchUp(60_000);
  };
  return {
    send,
    restart: () => (running.unsubscribe(), (running = audit.run().subscribe())),
    async pass(minutes) {
      for (let minute = 0; minute < minutes; minute++) {
        vi.advanceTimersByTime(60_000);
        await nextTurn();
      }
      await audit.catchUp(60_000);
    },
    silent: () => cells(db, "SELECT campaign FROM alerts WHERE kind = 'silent' ORDER BY number").flat(),
  };
}

const open = (id, more) => command('open', id, { id: 'open', settings: JSON.stringify(campaignFile(id, more)) });
const request = (campaign, id, time) => command('request', campaign, { id, time });

it('names a running campaign once for each silence, on either clock, and none that is not meant to have requests', async () => {
  const { send, pass, silent } = await stage();
  await send(open('live', { horizon: CLOCK }), open('replayed', { clock: 'event' }), open('paused'), open('closed'));
  await send(
    open('night', { horizon: CLOCK, plan: { weights: [0, 1] } }),
    open('later', { horizon: { ...CLOCK, start: '2026-06-01 12:00' } }),
  );
  await send(command('pause', 'paused', { id: 'p' }), command('close', 'closed', { id: 'c' }));
  await send(request('live', 'a'), request('live', 'b'), request('replayed', 'a', at(-9000)));
  await pass(9);
  expect(silent()).toEqual([]);
  await pass(30);
  expect(silent()).toEqual(['live', 'replayed']);
  await send(...Array.from({ length: 101 }, (_, k) => request('live', `r${k}`)));
  await pass(12);
  expect(silent()).toEqual(['live', 'replayed', 'live']);
});

it('gives a campaign with rare requests longer, and goes on counting through a restart', async () => {
  const { send, pass, silent, restart } = await stage();
  await send(open('rare'), request('rare', 'a'));
  await pass(3);
  await send(request('rare', 'b'));
  await pass(55);
  restart();
  expect(silent()).toEqual([]);
  await pass(6);
  expect(silent()).toEqual(['rare']);
  restart();
  await pass(6);
  expect(silent()).toEqual(['rare']);
});
