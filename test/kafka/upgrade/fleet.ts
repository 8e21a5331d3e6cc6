/** The instances of a deployment in which two releases run. */
import assert from 'node:assert/strict';
import type { Deployment } from '../deployment.ts';
import type { Instance } from '../instance.ts';

export class Fleet {
  private readonly builds = new Map<Instance, Deployment>();

  constructor(private readonly deployment: Deployment) {}

  /** Those that answer, of any build or of one. */
  live(service: string, build?: Deployment): Instance[] {
    const all = [...this.builds.keys()].filter((each) => each.service === service && !each.ending);
    return all.filter((each) => !build || this.builds.get(each) === build);
  }

  async add(service: string, build: Deployment): Promise<void> {
    const instance = build.start(service);
    this.builds.set(instance, build);
    await instance.ready();
    await this.shared(service);
  }

  async remove(service: string, build: Deployment): Promise<void> {
    assert.equal(await this.live(service, build)[0]!.stop('SIGTERM'), 0);
    await this.shared(service);
  }

  async replace(service: string, from: Deployment, to: Deployment): Promise<void> {
    await this.remove(service, from);
    await this.add(service, to);
  }

  /** Resolves once its group has dropped it. */
  async freeze(service: string, build: Deployment): Promise<Instance> {
    const victim = this.live(service, build)[0]!;
    victim.child.kill('SIGSTOP');
    victim.ending = true;
    await this.shared(service);
    return victim;
  }

  /** Resolves once the live instances have even shares of the partitions, and have restored them. */
  async shared(service: string): Promise<void> {
    const instances = this.live(service);
    if (service === 'audit' || instances.length === 0) return;
    const share = this.deployment.log.partitions / instances.length;
    const hasShare = async (instance: Instance) => {
      const metrics = await instance.metrics();
      const label = `{service="${service}"}`;
      return metrics[`paceline_partitions${label}`] === share && metrics[`paceline_ready${label}`] === 1;
    };
    const look = async () => (await Promise.all(instances.map(hasShare))).every(Boolean);
    await this.deployment.until(`each ${service} to have its share`, look, { everyMs: 250 });
  }
}
