/** The instances of the primal, the ledger and the dual, and what befalls them. */
import assert from 'node:assert/strict';
import { dualService } from '@paceline/dual';
import { ledgerService } from '@paceline/ledger';
import { primalService } from '@paceline/primal';
import { InputLostError } from '@paceline/runtime';
import type { Subscription } from 'rxjs';
import { Process } from './scheduler.ts';
import type { World } from './world.ts';

const SERVICES = { primal: primalService, ledger: ledgerService, dual: dualService };
const MOST_INSTANCES = 3;
const RETENTION_MS = 4 * 3_600_000;
/** A trim's deletions are at most about this many steps apart. */
const TRIM_STEPS = 20;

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
    const { broker, weather, scheduler, fail } = this.world;
    const [instance, startedAt] = [new Instance(service), scheduler.steps];
    const stop = new Promise((resolve) => (instance.stop = resolve));
    this.running.push(instance);
    instance.subscription = SERVICES[service](broker.connect(instance), {
      snapshots: weather.snapshots,
      stop,
      checkpoints: weather.trimmed ? { retentionMs: () => (broker.calm ? Infinity : RETENTION_MS) } : undefined,
      slicing: this.world.slicingOf(instance),
    }).subscribe({
      next: ({ type, step, partition, outgoing }) => {
        if (type === 'restored' && (step.primal ?? step).campaigns.size > 0) this.restored(service, partition);
        if (type === 'published' && outgoing.length > 0) instance.published.set(partition, outgoing.at(-1).offset + 1);
      },
      // A trim may pass an instance that another has overtaken, but never one that starts after it.
      error: (error) =>
        error instanceof InputLostError && broker.trimmedAt >= startedAt ? this.replace(instance) : fail(error),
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
    const { counts, witnesses, broker, scheduler } = this.world;
    this.count('crashes', instance);
    if (witnesses.some((witness) => witness.owesPart(instance.service))) counts['crashes during a checkpoint']++;
    if (!broker.calm && scheduler.steps - broker.trimmedAt < TRIM_STEPS) counts['crashes during a trim']++;
    this.replace(instance);
  }

  private replace(instance: Instance): void {
    this.world.scheduler.kill(instance);
    instance.subscription.unsubscribe();
    this.running = this.running.filter((each) => each !== instance);
    if (this.instancesOf(instance.service).length === 0) this.start(instance.service);
  }
}
