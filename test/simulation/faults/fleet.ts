/** The instances of the primal, the ledger and the dual, and what befalls them. */
import assert from 'node:assert/strict';
import { dualService } from '@paceline/dual';
import { ledgerService } from '@paceline/ledger';
import { primalService } from '@paceline/primal';
import type { Subscription } from 'rxjs';
import { Process } from './scheduler.ts';
import type { World } from './world.ts';

const SERVICES = { primal: primalService, ledger: ledgerService, dual: dualService };
const MOST_INSTANCES = 3;

class Instance extends Process {
  subscription: Subscription;
  stopping = false;
  stop: () => void;
  /** By partition, how many commands it has published the events of. */
  readonly published = new Map<number, number>();

  constructor(readonly service: string) {
    super();
  }
}

export class Fleet {
  private running: Instance[] = [];

  constructor(private readonly world: World) {
    for (const service of Object.keys(SERVICES)) this.start(service);
  }

  disturb(): void {
    const { random } = this.world;
    const victim = random.pick(this.running);
    if (this.instancesOf(victim.service).length < MOST_INSTANCES && random.chance(0.3)) this.freeze(victim);
    else if (!victim.stopping && random.chance(0.35)) this.stop(victim);
    else this.crash(victim);
  }

  /** As an operator would, once a write has hung for good. */
  crashStuck(): void {
    for (const instance of this.running.filter(({ stuck }) => stuck)) this.crash(instance);
  }

  /** Every service then has only what it finds on the log. */
  crashAll(): void {
    for (const instance of this.running) this.crash(instance);
  }

  checkStopped(): void {
    assert.ok(!this.running.some(({ stopping }) => stopping), 'a graceful stop never ended');
  }

  end(): void {
    for (const { subscription } of this.running) subscription.unsubscribe();
  }

  private instancesOf(service: string): Instance[] {
    return this.running.filter((each) => each.service === service);
  }

  private start(service: string): void {
    const { broker, weather, fail } = this.world;
    const instance = new Instance(service);
    const stop = new Promise((resolve) => (instance.stop = resolve));
    this.running.push(instance);
    instance.subscription = SERVICES[service](broker.connect(instance), {
      snapshots: weather.snapshots,
      stop,
      slicing: this.world.slicingOf(instance),
    }).subscribe({
      next: ({ type, step, partition, outgoing }) => {
        if (type === 'restored' && (step.primal ?? step).campaigns.size > 0) this.restored(service, partition);
        if (type === 'published' && outgoing.length > 0) instance.published.set(partition, outgoing.at(-1).offset + 1);
      },
      error: fail,
      complete: () => this.stopped(instance),
    });
  }

  private restored(service: string, partition: number): void {
    const { counts, witnesses } = this.world;
    counts['restores from snapshots']++;
    if (witnesses[partition].isUpgrading(service)) counts['restores from format 1 after an upgrade']++;
  }

  private count(fault: 'crashes' | 'zombies', { service }: Instance): void {
    const { counts, witnesses } = this.world;
    counts[fault]++;
    if (witnesses.some((witness) => witness.isUpgrading(service))) counts[`${fault} during an upgrade`]++;
  }

  /** It is taken for dead and replaced, and then wakes and carries on. */
  private freeze(instance: Instance): void {
    const { scheduler, random } = this.world;
    instance.frozenUntil = scheduler.steps + random.below(400);
    this.count('zombies', instance);
    this.start(instance.service);
  }

  private stop(instance: Instance): void {
    instance.stopping = true;
    instance.stop();
  }

  private stopped(instance: Instance): void {
    const { witnesses, counts, fail } = this.world;
    const { service, published } = instance;
    if ([...published].some(([partition, count]) => witnesses[partition].savedBy(service) < count)) {
      fail(new Error(`a graceful stop left the next ${service} work to redo`));
    }
    counts['graceful stops']++;
    this.replace(instance);
  }

  private crash(instance: Instance): void {
    this.count('crashes', instance);
    this.replace(instance);
  }

  private replace(instance: Instance): void {
    this.world.scheduler.kill(instance);
    instance.subscription.unsubscribe();
    this.running = this.running.filter((each) => each !== instance);
    if (this.instancesOf(instance.service).length === 0) this.start(instance.service);
  }
}
