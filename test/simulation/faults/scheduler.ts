/** Decides, from a seed, which waiting read or write of which process happens next. */
import { setImmediate as settle } from 'node:timers/promises';
import type { Random } from '../../support/random.ts';

export class Process {
  dead = false;
  /** The step until which it is frozen. */
  frozenUntil = 0;
  /** One of its writes will never be acknowledged, so only a crash gets it going again. */
  stuck = false;
  /** It has handed entries to the broker that have yet to land. */
  isPosting = false;
}

export class Scheduler {
  steps = 0;
  private waiting: { process: Process; go: () => void }[] = [];

  constructor(private readonly random: Random) {}

  turn(process: Process): Promise<void> {
    return new Promise((go) => void (process.dead || this.waiting.push({ process, go })));
  }

  /** A dead process's write may still be on the wire, and land at any time. */
  kill(process: Process) {
    process.dead = true;
    this.waiting = this.waiting.filter((each) => each.process !== process || this.random.chance(0.3));
  }

  /** False if nothing can move until time passes. */
  async step(): Promise<boolean> {
    await settle();
    const awake = this.waiting.filter(({ process }) => process.frozenUntil <= this.steps);
    const next = this.random.pick(awake.length > 0 ? awake : this.waiting);
    if (!next) return false;
    this.waiting.splice(this.waiting.indexOf(next), 1);
    this.steps++;
    next.go();
    return true;
  }
}
