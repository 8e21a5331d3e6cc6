/** What stays the same throughout one seed's run: the size of the deployment, and how often each fault strikes. */
import type { Random } from '../../support/random.ts';

export function weatherOf(random: Random) {
  // Only the embedded log bounds a topic, and there nothing restarts, so the runs with tiny topics have no crashes.
  const cramped = random.chance(0.1);
  const weather = {
    partitions: 1 + random.below(3),
    batchRecords: random.pick([1, 2, 5, 50]),
    capacityBytes: cramped ? 1 : Infinity,
    /** The chance at each step that an instance crashes, freezes or is told to stop. */
    faultRate: cramped ? 0 : random.pick([0.003, 0.01, 0.03]),
    /** The chance at each step that one service is given another engine. */
    deployRate: cramped ? 0 : random.pick([0, 0.005, 0.015]),
    /** The chance that a write is made again. */
    repeats: random.pick([0, 0.1]),
    lostSnapshots: cramped ? 0 : random.pick([0, 0.2]),
    /** How far the broker's clock is ahead of the services'. */
    brokerAheadMs: random.pick([0, -5_000, 5_000]),
    snapshots: {
      commands: random.pick([1, 5, 30, Infinity]),
      bytesPerCommand: Infinity,
      ageMs: random.pick([60_000, 300_000]),
      chunkBytes: random.pick([3_000, 200_000]),
      /** Little of these states is pages, so only a large factor gives long chains. */
      chainFactor: random.pick([2, 6, 50]),
    },
    audited: random.chance(0.25),
  };
  // A checkpoint needs the audit's part.
  return { ...weather, trimmed: weather.audited && !cramped };
}

export type Weather = ReturnType<typeof weatherOf>;
