/** Which requests and costs the model still knows. Nothing is deleted: each is only marked. */
const DAY = 86_400_000;

export class Memory {
  /** The costs that are kept to tell a repeat by: { id, cost, time }. */
  bills = [];
  /** A call made by then may be one whose cost is forgotten. */
  forgottenAt = -Infinity;

  constructor(rounds, { rememberCount, lag, feedback }, spanMs) {
    Object.assign(this, { rounds, most: rememberCount, lag, spanMs, holds: feedback !== 'upfront' });
  }

  get known() {
    return this.rounds.filter(({ forgotten }) => !forgotten);
  }

  find = (id) => this.known.find((round) => round.id === id);

  /** Ids are forgotten in order. */
  isStale(round, now) {
    const { known } = this;
    return known.slice(0, known.indexOf(round) + 1).every(({ idTime }) => now - idTime >= this.spanMs);
  }

  /** A request counts as a grant or as void only once the lag has let the primal hear of it. */
  counted(isVoid) {
    const { length } = this.rounds;
    const heard = this.rounds.slice(0, Math.max(0, length - 1 - Math.min(this.lag, Math.floor((length - 1) / 16))));
    return heard.filter(({ forgotten, action }) => !forgotten && (action === 'void') === isVoid);
  }

  /** `clock` is the ledger's. */
  forget(now, clock) {
    const drop = (round) => {
      round.forgotten = true;
      if (round.cost && !this.holds) this.forgottenAt = Math.max(this.forgottenAt, round.time + 60_000);
      else if (round.cost?.some(Boolean)) this.bills.push({ id: round.id, cost: round.cost, time: clock });
    };
    for (const round of this.known) {
      if (now - round.idTime < this.spanMs && this.counted(false).length <= this.most) break;
      drop(round);
    }
    this.counted(true).slice(0, -this.most).forEach(drop);
  }

  /** A hold outlives its id while it is open, and for 35 days if it is charged. */
  lingering(id, now) {
    const round = this.rounds.findLast((each) => each.id === id);
    return round?.hold === 'open' || (round?.hold === 'charge' && now - round.time < 35 * DAY) ? round : undefined;
  }

  billOf(id) {
    const bill = this.bills.findLast((each) => each.id === id);
    return bill?.isCancelled ? undefined : bill;
  }

  /** After each command. */
  dropBills(clock) {
    while (this.bills.length > this.most || clock - this.bills[0]?.time >= 35 * DAY) {
      const { isCancelled, time } = this.bills.shift();
      if (!isCancelled) this.forgottenAt = Math.max(this.forgottenAt, time);
    }
    for (const { hold, forgotten, time } of this.rounds)
      if (forgotten && hold === 'charge' && clock - time >= 35 * DAY)
        this.forgottenAt = Math.max(this.forgottenAt, time + 60_000);
  }
}
