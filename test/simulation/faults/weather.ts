/** What stays the same throughout one seed's run: the size of the deployment, and how often each fault strikes. */
import type { Random } from '../../support/random.ts';

/** From this seed on, the clients are holders of leases. */
export const FIRST_LEASE_SEED = 1_000_001;

export function weatherOf(random: Random, seed: number) {
  // Only the embedded log bounds a topic, and there nothing restarts, so the runs with tiny topics have no crashes.
  const cramped = random.chance(0.1);
  const hasLeases = seed >= FIRST_LEASE_SEED;
  // Holders wait for their answers, so their runs take more steps, and the same faults are spread over those.
  const spread = hasLeases ? 4 : 1;
  const weather = {
    hasLeases,
    /** Faults end after this many steps of a storm, so that it ends however often they strike. */
    stormySteps: 1_500 * spread,
    partitions: 1 + random.below(3),
    batchRecords: random.pick([1, 2, 5, 50]),
    capacityBytes: cramped ? 1 : Infinity,
    /** The chance at each step that an instance crashes, freezes or is told to stop. */
    faultRate: cramped ? 0 : random.pick([0.003, 0.01, 0.03]) / spread,
    /** The chance at each step that one service is given another engine. */
    deployRate: cramped ? 0 : random.pick([0, 0.005, 0.015]) / spread,
    /** The chance at each step that an operator asks for a checkpoint or trims. */
    trimRate: 0.02 / spread,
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
    audited: random.chance(hasLeases ? 0.5 : 0.25),
  };
  // A checkpoint needs the audit's part.
  return { ...weather, trimmed: weather.audited && !cramped };
}

export type Weather = ReturnType<typeof weatherOf>;
