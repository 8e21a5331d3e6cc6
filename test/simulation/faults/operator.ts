/** Asks for checkpoints and trims to them, and may die at any point of either. */
import { askForCheckpoint, latestCheckpoint, trimTo } from '@paceline/runtime';
import { Process } from './scheduler.ts';
import type { World } from './world.ts';

export class Operator {
  private process = new Process();
  private trimsUnderWay = 0;

  constructor(private readonly world: World) {}

  act(): void {
    const { random, scheduler, counts } = this.world;
    const partition = random.below(this.world.weather.partitions);
    if (this.trimsUnderWay > 0 && random.chance(0.5)) {
      counts['trims cut short']++;
      scheduler.kill(this.process);
      [this.process, this.trimsUnderWay] = [new Process(), 0];
    } else if (random.chance(0.3)) this.ask(partition);
    else this.trim(partition);
  }

  /** For a calm ring. It leaves each partition nothing but a checkpoint. */
  async trimAll(): Promise<void> {
    for (const work of [this.ask, this.trim]) {
      for (const partition of this.world.witnesses.keys()) work.call(this, partition);
      await this.world.drain();
    }
  }

  private ask(partition: number): void {
    askForCheckpoint(this.world.broker.connect(this.process), partition).catch(this.world.fail);
  }

  private trim(partition: number): void {
    const { broker, counts, fail } = this.world;
    const { process } = this;
    const log = broker.connect(process);
    const trimming = async () => {
      const checkpoint = await latestCheckpoint(log, partition);
      if (!checkpoint || process.dead) return;
      this.trimsUnderWay++;
      await trimTo(log, partition, checkpoint);
      if (!process.dead) this.trimsUnderWay--;
      counts.trims++;
    };
    trimming().catch(fail);
  }
}
