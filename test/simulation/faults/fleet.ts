/** The instances of the primal, the ledger and the dual, and what befalls them. */
import assert from 'node:assert/strict';
import { dualService } from '@paceline/dual';
import { ledgerService } from '@paceline/ledger';
import { primalService } from '@paceline/primal';
import { InputLostError, StretchEnded } from '@paceline/runtime';
import type { Subscription } from 'rxjs';
import { type Engine, ENGINES, NEWER, REAL } from '../../support/engines.ts';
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
  /** By partition, the last envelope that it wrote. */
  readonly written = new Map<number, { stretch: number; sequence: number }>();

  constructor(
    readonly service: string,
    readonly engine: Engine,
  ) {
    super();
  }
}

export class Fleet {
  private running: Instance[] = [];
  /** The engine that each service's new instances get, and the one that all are moving to. */
  private readonly engines = { primal: REAL, ledger: REAL, dual: REAL };
  private target = REAL;

  constructor(private readonly world: World) {
    for (const service of Object.keys(SERVICES)) this.start(service);
  }

  disturb(): void {
    this.strike(this.world.random.pick(this.running));
  }

  /** Moves one more service to the next engine. Its old instances are stopped, killed or only frozen. */
  deploy(): void {
    if (!this.aim()) return;
    const service = this.world.random.pick(this.behind());
    this.move(service);
    for (const instance of this.instancesOf(service)) this.strike(instance);
    this.keepRunning(service);
  }

  /** Freezes a ledger whose entries are on their way, and starts one of the next engine. A dual may freeze too. */
  overtakeLedger(): void {
    const victim = this.instancesOf('ledger').find(
      ({ isPosting, engine }) => isPosting && engine === this.engines.ledger,
    );
    if (!victim || !this.aim() || !this.behind().includes('ledger')) return;
    this.move('ledger');
    this.freeze(victim);
    const duals = this.instancesOf('dual');
    if (duals.length < MOST_INSTANCES) this.freeze(duals[0]);
  }

  finishDeploying(): void {
    while (this.behind().length > 0) this.deploy();
  }

  /** False if there is no engine left to move to. */
  private aim(): boolean {
    if (this.behind().length === 0 && this.target !== NEWER)
      this.target = this.world.random.pick(ENGINES.filter((each) => each !== this.target));
    return this.behind().length > 0;
  }

  private move(service: string): void {
    if (this.behind().length === 3) this.world.counts[`times that the ${service} went first`]++;
    this.engines[service] = this.target;
  }

  private behind(): string[] {
    return Object.keys(SERVICES).filter((service) => this.engines[service] !== this.target);
  }

  private strike(victim: Instance): void {
    const { random } = this.world;
    if (this.instancesOf(victim.service).length < MOST_INSTANCES && random.chance(0.3)) this.freeze(victim);
    else if (!victim.stopping && random.chance(0.35)) this.stop(victim);
    else this.crash(victim);
  }

  /** As an operator would, once a deployment is half done or a write has hung for good. */
  mend(): void {
    this.finishDeploying();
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
    const { broker, weather, scheduler, counts } = this.world;
    const [instance, startedAt] = [new Instance(service, this.engines[service]), scheduler.steps];
    const stop = new Promise((resolve) => (instance.stop = resolve));
    this.running.push(instance);
    instance.subscription = SERVICES[service](broker.connect(instance), {
      ...instance.engine,
      snapshots: weather.snapshots,
      stop,
      checkpoints: weather.trimmed ? { retentionMs: () => (broker.calm ? Infinity : RETENTION_MS) } : undefined,
      slicing: this.world.slicingOf(instance),
    }).subscribe({
      next: ({ type, step }) => {
        if (type === 'restored' && (step.primal ?? step).campaigns.size > 0) counts['restores from snapshots']++;
      },
      error: (error) => this.failed(instance, error, startedAt),
      complete: () => this.stopped(instance),
    });
  }

  /** A trim may pass an instance that another has overtaken, but never one that starts after it. */
  private failed(instance: Instance, error: Error, startedAt: number): void {
    const { broker, counts, fail } = this.world;
    const isReplaced = error instanceof StretchEnded && instance.service === 'ledger';
    const isOutdated = instance.engine !== NEWER && error.message.includes('which is newer than');
    if (isReplaced) counts['ledgers that found themselves replaced']++;
    if (isReplaced || isOutdated || (error instanceof InputLostError && broker.trimmedAt >= startedAt))
      this.replace(instance);
    else fail(error);
  }

  private count(fault: 'crashes' | 'zombies', { service }: Instance): void {
    const { counts, witnesses } = this.world;
    counts[fault]++;
    if (witnesses.some((witness) => witness.isOpening(service))) counts[`${fault} while a stretch opened`]++;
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
    const { service, written } = instance;
    const isUnsaved = ([partition, { stretch, sequence }]) =>
      stretch === witnesses[partition].stretch && witnesses[partition].savedBy(service) <= sequence;
    if ([...written].some(isUnsaved)) {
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
    this.keepRunning(instance.service);
  }

  private keepRunning(service: string): void {
    if (!this.instancesOf(service).some(({ engine }) => engine === this.engines[service])) this.start(service);
  }
}
