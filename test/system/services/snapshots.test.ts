/** What the running services' snapshots cost, as their remembered ids grow. */
import { setImmediate as settle } from 'node:timers/promises';
import { Ring } from '@paceline/host/ring';
import { askForCheckpoint, EmbeddedLog, SnapshotStore } from '@paceline/runtime';
import { command } from '@paceline/schemas';
import { expect, it, onTestFinished, vi } from 'vitest';

const [SPACING, BURSTS] = [500, 20];

async function afterTraffic() {
  const log = new EmbeddedLog({ retain: 'all', now: Date.now });
  // A whole state of the ledger soon has more than this many bytes for each command of the spacing.
  const ring = new Ring(log, {
    ticks: false,
    snapshots: { commands: SPACING, bytesPerCommand: 100, workMs: Infinity },
  });
  onTestFinished(() => ring.stop());
  const resources = { usd: { budget: 1e6, maxCost: 1 } };
  const settings = { feedback: 'upfront', preset: 'asap', maxReward: 1, resources, horizon: { rounds: 1e6 } };
  const options = [{ action: 'take', reward: 1, cost: { usd: '1' }, mean: null }];
  await ring.send([command('open', 'c', { id: 'open', settings: JSON.stringify(settings) })]);
  for (let burst = 0; burst < BURSTS; burst++) {
    await ring.send(
      Array.from({ length: SPACING }, (_, at) => command('request', 'c', { id: `${burst} ${at}`, options })),
    );
    await ring.drained();
    await settle();
  }
  return { log, furthest: async () => (await new SnapshotStore(log, 'ledger', 0).list())[0] };
}

it('keeps snapshots as small and as frequent while the state grows', async () => {
  const last = await (await afterTraffic()).furthest();
  expect(last.sequence).toBeGreaterThan((BURSTS - 1) * SPACING);
  expect(last.sequence - last.follows.sequence).toBeLessThan(2 * SPACING);
  expect(last.bytes().length).toBeLessThan(200 * SPACING);
});

it('begins a chain at a checkpoint, so that retention cannot take its first link', async () => {
  const { log, furthest } = await afterTraffic();
  const offset = await askForCheckpoint(log, 0);
  await vi.waitFor(async () => expect((await furthest()).sequence).toBe(offset + 1), 20_000);
  expect((await furthest()).follows).toBeUndefined();
});
