/**
 * The lag rule: round t is decided with the updates from every command that came before request t − L(t),
 * where L(t) = min(lag, ⌊(t − 1)/16⌋), or min(⌊(t − 1)/2⌋, ⌊lag/64⌋) if that is more. Exactly those: fresher ones wait
 * here, so timing never changes a decision.
 */
import { RoundWindow, type SavedWindow } from '@paceline/buffers';
import { LAG_RAMP_ROUNDS } from '@paceline/campaign';
import type { PriceUpdate } from '@paceline/schemas';

interface Waiting {
  sequence: number;
  update: PriceUpdate;
}

export interface SavedLag {
  lastMover: number;
  moverBefore: SavedWindow<number>;
  waiting: SavedWindow<Waiting>;
}

export class Lag {
  /** The sequence number of the campaign's last command that can move prices. Ticks and repeats cannot. */
  lastMover: number;
  /** `lastMover` as it was when each recent request came. */
  private readonly moverBefore: RoundWindow<number>;
  private readonly waiting: RoundWindow<Waiting>;

  /** With nothing saved, the first rounds wait for no update from before them. */
  constructor(
    private readonly lag: number,
    rounds: number,
    saved?: SavedLag,
  ) {
    this.lastMover = saved?.lastMover ?? -1;
    this.moverBefore = new RoundWindow(saved?.moverBefore ?? { dropped: rounds, items: [] });
    this.waiting = new RoundWindow(saved?.waiting);
  }

  /** The sequence number of the last update that the next round uses. */
  needed(): number {
    const anchor = this.anchor();
    return anchor > this.moverBefore.last ? this.lastMover : (this.moverBefore.at(anchor) ?? -1);
  }

  receive(sequence: number, update: PriceUpdate): void {
    this.waiting.push({ sequence, update });
  }

  /** Begins the next round, and hands over the updates that become due with it. */
  beginRound(apply: (update: PriceUpdate, sequence: number) => void): void {
    const { moverBefore } = this;
    this.handOver(this.needed(), apply);
    moverBefore.push(this.lastMover);
    while (moverBefore.size > 0 && moverBefore.dropped + 1 < this.anchor()) moverBefore.shift();
  }

  handOver(through: number, apply: (update: PriceUpdate, sequence: number) => void): void {
    const { waiting } = this;
    while (waiting.size > 0 && waiting.oldest!.sequence <= through) {
      const { update, sequence } = waiting.shift();
      apply(update, sequence);
    }
  }

  save(): SavedLag {
    return { lastMover: this.lastMover, moverBefore: this.moverBefore.save(), waiting: this.waiting.save() };
  }

  /** t − L(t), for the next round: the first whose decision that round does not see. */
  anchor(): number {
    const done = this.moverBefore.last;
    // With no early lag, each young campaign would make its partition wait for its prices.
    const early = Math.floor(Math.min(done / 2, this.lag / 64));
    return done + 1 - Math.max(Math.min(this.lag, Math.floor(done / LAG_RAMP_ROUNDS)), early);
  }
}
