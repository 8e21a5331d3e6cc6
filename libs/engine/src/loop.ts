/** The three steps of one partition in a plain loop, with no log between them. Every run of the services equals it. */
import type { Learners } from '@paceline/learners';
import { type Command, type Decision, type Posting, versionFor } from '@paceline/schemas';
import { Dual, type SavedDual } from './dual/dual.ts';
import { LEARNERS } from './engine.ts';
import { Ledger, type SavedLedger } from './ledger/ledger.ts';
import { type Arrival, decodeCommand } from './primal/decode.ts';
import { type Place, Primal, type SavedPrimal } from './primal/primal.ts';

export interface SavedLoop {
  primal: SavedPrimal;
  ledger: SavedLedger;
  dual: SavedDual;
}

export interface LoopOptions {
  place?: Place;
  learners?: Learners;
  /** The state to go on from, with every update absorbed. */
  saved?: SavedLoop | undefined;
}

export interface Posted {
  posting: Posting;
  answer: Decision | null;
}

export class Loop {
  readonly primal: Primal;
  readonly ledger: Ledger;
  readonly dual: Dual;

  constructor({ place = { partition: 0, partitions: 1 }, learners = LEARNERS, saved }: LoopOptions = {}) {
    this.primal = new Primal(learners, place, saved?.primal);
    this.ledger = new Ledger(saved?.ledger);
    this.dual = new Dual(learners, saved?.dual);
  }

  /** Takes a record of the commands topic, with the time at which it was appended. */
  feed(value: Buffer, timestamp: number | null = null): Posted {
    return this.step(decodeCommand({ timestamp, value }));
  }

  /** Takes a command that is within the size limit. Its own time stands in for the broker's. */
  send(command: Command): Posted {
    return this.step({ timestamp: command.time, command, asked: versionFor(command), oversized: false });
  }

  /** Each update is absorbed at once, so no request ever waits for a price. */
  step(arrival: Arrival): Posted {
    const posting = this.ledger.step(this.primal.step(arrival)!);
    const answer = this.ledger.answerTo(posting);
    this.primal.absorb(this.dual.step(posting));
    return { posting, answer };
  }
}
