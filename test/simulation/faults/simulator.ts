/** Runs the real services through one seed's faults, and throws unless the result is that of the plain loop. */
import { partitionOf } from '@paceline/hashing';
import { HighsNeeded, withHighs } from '@paceline/optima';
import { checkBooked, trueReportsOf } from '../../support/true-reports.ts';
import { Auditor } from './auditor.ts';
import { type Counts, noCounts } from './counts.ts';
import { Fleet } from './fleet.ts';
import { checkLeasedBooks } from './leases/books.ts';
import { Market } from './leases/market.ts';
import { Operator } from './operator.ts';
import { type Burst, burstsOf } from './workload.ts';
import { World } from './world.ts';

const MINUTE = 60_000;
/** Longer than any timer of the services, and than any timeout of a campaign. */
const HOUR = 60 * MINUTE;
const TICK_WAIT_MS = 2_500;
const WEEK = 7 * 24 * HOUR;

/** Those who send commands in a storm, and move time. */
interface Clients {
  isDone: boolean;
  /** Takes and gives whether the ring may have work. */
  act(isBusy: boolean): boolean;
}

class Simulation {
  private readonly fleet: Fleet;
  private readonly auditor: Auditor | null;
  private readonly operator: Operator | null;

  constructor(private readonly world: World) {
    this.fleet = new Fleet(world);
    this.auditor = world.weather.audited ? new Auditor(world) : null;
    this.operator = world.weather.trimmed ? new Operator(world) : null;
  }

  async run(): Promise<void> {
    const { random, weather, witnesses } = this.world;
    const truth = random.chance(0.25) ? trueReportsOf(random, 'true', 30) : undefined;
    const bursts = burstsOf(random, weather.partitions, truth?.commands);
    const early = random.chance(0.4) ? bursts.splice(0, 1 + random.below(bursts.length)) : [];
    for (const spell of [early, bursts].filter(({ length }) => length > 0)) {
      await this.storm(this.sendersOf(spell));
      await this.calm();
      await this.quietWeek();
    }
    for (const witness of witnesses) witness.checkDigests();
    this.auditor?.check();
    if (!truth) return;
    witnesses[partitionOf(truth.campaign, weather.partitions)].withAudit((path) => checkBooked(path, truth));
    this.world.counts['campaigns whose books were what was paid']++;
  }

  async runLeases(): Promise<void> {
    const market = new Market(this.world);
    await this.storm(market);
    market.end();
    await this.calm();
    await this.quietWeek();
    for (const witness of this.world.witnesses) witness.checkDigests();
    this.auditor?.check();
    market.wire.witness.withAudit((path) => checkLeasedBooks(path, market));
  }

  end(): void {
    this.fleet.end();
    this.auditor?.end();
  }

  /** They send their bursts, and time passes by fits and starts. */
  private sendersOf(bursts: Burst[]): Clients {
    const { world } = this;
    const { random, weather, scheduler, broker } = world;
    const [client, lastHurriedStep] = [broker.connect(world.client), scheduler.steps + 21 * weather.stormySteps];
    return {
      get isDone() {
        return bursts.length === 0;
      },
      act(busy) {
        // Time brings ticks and snapshots, which a slow ring with a large state would never get ahead of.
        if (!busy || (scheduler.steps < lastHurriedStep && random.chance(0.05)))
          world.pass(random.below(busy && random.chance(0.9) ? 1_000 : 4 * MINUTE));
        if (bursts.length === 0 || !random.chance(busy ? 0.02 : 0.4)) return busy;
        const { partition, values } = bursts.shift();
        void client.append(
          'commands',
          partition,
          values.map((value) => ({ key: null, value })),
        );
        return true;
      },
    };
  }

  /** Clients send, and faults strike. */
  private async storm(clients: Clients): Promise<void> {
    const { world } = this;
    const { random, weather, scheduler, broker } = world;
    const stormEnd = scheduler.steps + weather.stormySteps;
    broker.calm = false;
    for (let busy = true; busy || !clients.isDone;) {
      const moved = await world.step();
      busy = clients.act(moved);
      // Holders go on acting while the ring stands still, so an outage must not wait for the next fault to end it.
      if (weather.hasLeases && !moved && random.chance(0.1)) this.fleet.mend();
      // An older release that is started again and again would keep the storm busy for ever.
      if (scheduler.steps > stormEnd) {
        this.fleet.finishDeploying();
        continue;
      }
      if (random.chance(weather.faultRate)) this.fleet.disturb();
      if (random.chance(weather.deployRate)) this.fleet.deploy();
      if (random.chance(5 * weather.deployRate)) this.fleet.overtakeLedger();
      if (random.chance(weather.faultRate / 3)) this.auditor?.disturb();
      if (this.operator && random.chance(weather.trimRate)) this.operator.act();
    }
  }

  /** Faults end, and the ring must catch up with no help from a timer. */
  private async calm(): Promise<void> {
    const { world, fleet } = this;
    world.broker.calm = true;
    fleet.mend();
    await world.drain();
    fleet.checkStopped();
    for (const witness of world.witnesses) witness.checkCaughtUp();
  }

  /** Timers do what they have left to do, retention deletes all that it may, and every service must still restart. */
  private async quietWeek(): Promise<void> {
    const { world } = this;
    await this.rest();
    for (const witness of world.witnesses) witness.checkAtRest();
    await this.auditor?.verify();
    await this.operator?.trimAll();
    world.pass(world.random.chance(0.1) ? 14 * WEEK : WEEK);
    await world.broker.expire(world.weather.trimmed);
    world.counts['quiet weeks']++;
    if (world.weather.faultRate === 0) return;
    this.fleet.crashAll();
    await world.drain();
    world.counts['restarts after retention']++;
    if (!this.operator) return;
    await this.auditor.loseFile();
    world.counts['restarts from a checkpoint alone'] += world.weather.partitions;
  }

  /** Until hours go by with nothing written. The ledger looks twice before it sends a tick. */
  private async rest(): Promise<void> {
    const { world } = this;
    for (let quietHours = 0; quietHours < 3;) {
      const before = world.broker.landed;
      // A longer wait would be an outage, in which nothing is forgotten.
      const deadline = Math.min(...world.witnesses.map(({ reference }) => reference.nextDeadline()));
      const isDue = deadline < Date.now() + HOUR;
      world.pass(isDue ? Math.max(deadline - Date.now(), TICK_WAIT_MS) : HOUR);
      await world.drain();
      quietHours = world.broker.landed === before ? quietHours + (isDue ? 1 / 8 : 1) : 0;
    }
    for (const witness of world.witnesses) witness.checkCaughtUp();
  }
}

async function simulate(seed: number, counts: Counts): Promise<void> {
  const world = new World(seed, counts);
  const simulation = new Simulation(world);
  try {
    await (world.weather.hasLeases ? simulation.runLeases() : simulation.run());
  } catch (cause) {
    throw new Error(`seed ${seed}: ${cause.message.split('\n')[0]} (rerun with: npm run faults -- 1 ${seed})`, {
      cause,
    });
  } finally {
    simulation.end();
    world.end();
  }
}

/** Loading takes real time, which would make a seed's course depend on whether an earlier seed had loaded it. */
async function loadHighs(): Promise<void> {
  let tries = 0;
  await withHighs(() => {
    if (tries++ === 0) throw new HighsNeeded();
  });
}

export async function simulateSeeds(count: number, first = 1): Promise<Counts> {
  await loadHighs();
  const counts = noCounts();
  for (let seed = first; seed < first + count; seed++) await simulate(seed, counts);
  return counts;
}
