/** What the services say when a partition changes engine. */
import { Ring } from '@paceline/host/ring';
import { primalService } from '@paceline/primal';
import { EmbeddedLog } from '@paceline/runtime';
import { expect, it, onTestFinished, vi } from 'vitest';
import { TUNED } from '../../support/engines.ts';

async function keptByAnother() {
  const log = new EmbeddedLog({ retain: 'all' });
  const ring = new Ring(log, { ticks: false, snapshots: false, ...TUNED });
  await ring.ready;
  ring.stop();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  return log;
}

it('says nothing when the ledger changes with the others', async () => {
  const warn = vi.fn();
  const ring = new Ring(await keptByAnother(), { ticks: false, snapshots: false, warn });
  onTestFinished(() => ring.stop());
  await ring.ready;
  await vi.advanceTimersByTimeAsync(60_000);
  expect(warn).not.toHaveBeenCalled();
});

it('says once that a service goes on waiting for its ledger', async () => {
  const warn = vi.fn();
  const running = primalService(await keptByAnother(), { warn }).subscribe();
  onTestFinished(() => running.unsubscribe());
  await vi.advanceTimersByTimeAsync(60_000);
  expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('waits for its ledger'));
});
