/** The three steps of one partition in a plain loop, with no log between them. Every run of the services equals it. */
import { type Learners, presets } from '@paceline/learners';
import type { Command } from '@paceline/schemas';
import { Dual } from './dual/dual.ts';
import { Ledger, type Posted } from './ledger/ledger.ts';
import { type Arrival, decodeCommand } from './primal/decode.ts';
import { type Place, Primal } from './primal/primal.ts';

export interface LoopOptions {
  place?: Place;
  learners?: Learners;
}

export class Loop {
  readonly primal: Primal;
  readonly ledger = new Ledger();
  readonly dual: Dual;

  constructor({ place = { partition: 0, partitions: 1 }, learners = presets }: LoopOptions = {}) {
    this.primal = new Primal(learners, place);
    this.dual = new Dual(learners);
  }

  /** Takes a record of the commands topic, with the time at which it was appended. */
  feed(value: Buffer, timestamp: number | null = null): Posted {
    return this.step(decodeCommand({ offset: this.primal.proposed, timestamp, value }));
  }

  /** Takes a command that is known to be within the size limit. Its own time stands in for the broker's. */
  send(command: Command): Posted {
    return this.step({ offset: this.primal.proposed, timestamp: command.time, command, oversized: false });
  }

  /** Each update is absorbed at once, so no request ever waits for a price. */
  private step(arrival: Arrival): Posted {
    const posted = this.ledger.step(this.primal.step(arrival)!);
    this.primal.absorb(this.dual.step(posted.posting));
    return posted;
  }
}
