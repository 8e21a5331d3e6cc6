/** All that surrounds the services in one seed's run: time, the broker, and a witness for each partition. */
import assert from 'node:assert/strict';
import type { Slicing } from '@paceline/runtime';
import { snapshotCodec } from '@paceline/schemas';
import { install } from '@sinonjs/fake-timers';
import { type Random, randomFrom } from '../../support/random.ts';
import { START } from '../../support/traffic.ts';
import { Broker, type Landed } from './broker.ts';
import type { Counts } from './counts.ts';
import { Process, Scheduler } from './scheduler.ts';
import { wrapSerialiser } from './serialiser.ts';
import { type Weather, weatherOf } from './weather.ts';
import { FRAMES, Witness } from './witness.ts';

/** A run that takes this many steps is a livelock. */
const MAX_STEPS = 200_000;

export class World {
  readonly random: Random;
  readonly weather: Weather;
  readonly scheduler: Scheduler;
  readonly broker: Broker;
  readonly witnesses: Witness[];
  readonly client = new Process();
  private readonly clock = install({ now: START, toFake: ['Date', 'performance', 'setInterval', 'clearInterval'] });
  private readonly unwrapSerialiser = wrapSerialiser();
  private fault: Error | undefined;

  constructor(
    private readonly seed: number,
    readonly counts: Counts,
  ) {
    this.random = randomFrom(seed, 'faults');
    this.weather = weatherOf(this.random, seed);
    this.scheduler = new Scheduler(this.random);
    this.broker = new Broker(this.weather, this.scheduler, this.random, this.see);
    const { partitions } = this.weather;
    this.witnesses = Array.from(
      { length: partitions },
      (_, partition) => new Witness({ partition, partitions }, counts),
    );
  }

  /** The next step throws the first error given. */
  readonly fail = (error: Error): void => void (this.fault ??= error);

  /** The clock stands still during a step, so in a third of the seeds every step ends its slice, and in the rest none. */
  slicingOf(process: Process): Slicing {
    const pause = () => {
      this.counts['pauses between slices']++;
      return this.scheduler.turn(process);
    };
    return { ms: this.seed % 3 === 0 ? 0 : Infinity, pause };
  }

  /** False if nothing can move until time passes. */
  async step(): Promise<boolean> {
    const moved = await this.scheduler.step();
    if (this.fault) throw this.fault;
    assert.ok(this.scheduler.steps < MAX_STEPS, 'the run never ends');
    return moved;
  }

  async drain(): Promise<void> {
    while (await this.step());
  }

  /** Each timer that falls due fires once, as after a pause of the machine. */
  pass(ms: number): void {
    this.clock.jump(ms);
  }

  end(): void {
    this.counts.steps += this.scheduler.steps;
    this.clock.uninstall();
    this.unwrapSerialiser();
  }

  private readonly see = (record: Landed, writer: Process): void => {
    // With no count to reach and no stop, age is the only reason left.
    const byAge = this.weather.snapshots.commands === Infinity && !writer.stopping;
    if (byAge && record.topic.endsWith('-snapshots') && snapshotCodec.decode(record.value).index === 0)
      this.counts['snapshots by age']++;
    try {
      const last = FRAMES[record.topic]?.decode(record.value).envelopes.at(-1);
      if (last) writer.written?.set(record.partition, last);
      this.witnesses[record.partition].see(record, writer === this.client);
    } catch (error) {
      this.fail(error);
    }
  };
}
