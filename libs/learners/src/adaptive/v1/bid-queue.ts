/**
 * Bids on their way to becoming evidence. Wins and losses seldom take equally long to be heard of: a win may be billed
 * in seconds while a loss is only ever a timeout, or the reverse. Counted as they settle, the quicker kind would seem
 * to be all that there is. So bids leave in the order made: once settled, or once silent for too long to be a win.
 */
import { RoundWindow, type SavedWindow } from '@paceline/buffers';

/** A bid is taken as lost after this many times a win's average delay. The first wins heard of are the quickest. */
const PATIENCE = 4;
/** That average is over about this many wins. */
const DELAY_MEMORY = 50;

export interface Bid {
  reward: number;
  price: number;
  amount: number;
  /** Null until it settles. */
  cost: number | null;
}

interface Totals {
  /** Of the bids in the queue. */
  amount: number;
  cost: number;
  wins: number;
  winDelay: number;
}

export type SavedBidQueue = [SavedWindow<Bid | null>, Totals];

export class BidQueue {
  private readonly rounds: RoundWindow<Bid | null>;
  readonly totals: Totals;

  /** No bid stays for more than `mostRounds`. */
  constructor(
    private readonly mostRounds: number,
    saved?: SavedBidQueue,
  ) {
    this.rounds = new RoundWindow(saved?.[0]);
    this.totals = saved?.[1] ?? { amount: 0, cost: 0, wins: 0, winDelay: 0 };
  }

  /** Begins the next round, which may have no bid, and hands over the earlier bids that are ready. */
  add(bid: Bid | null, ready: (bid: Bid) => void): void {
    const { rounds, totals } = this;
    const patience = Math.min(this.mostRounds, totals.wins > 0 ? PATIENCE * totals.winDelay : Infinity);
    while (rounds.size > 0 && (rounds.size > patience || rounds.oldest?.cost !== null)) {
      const oldest = rounds.shift();
      if (!oldest) continue;
      totals.amount -= oldest.amount;
      totals.cost -= oldest.cost ?? 0;
      ready(oldest);
    }
    rounds.push(bid);
    totals.amount += bid?.amount ?? 0;
  }

  /** Returns false if the round's bid is no longer here. */
  settle(round: number, cost: number): boolean {
    const { rounds, totals } = this;
    if (cost > 0) totals.winDelay += (rounds.last - round - totals.winDelay) / Math.min(++totals.wins, DELAY_MEMORY);
    const bid = rounds.at(round);
    if (!bid) return false;
    bid.cost = cost;
    totals.cost += cost;
    return true;
  }

  save(): SavedBidQueue {
    return [this.rounds.save(), this.totals];
  }
}
