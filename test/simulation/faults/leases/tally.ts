/** Counts what was really granted, and holds each grant against the limits. It shares no code with the product. */
import assert from 'node:assert/strict';
import { DAY, type File, MINUTE, OPENS_AT, SECOND } from '../../../support/leased-campaign.ts';

/** A lease is charged this long after its last sync. */
const EXPIRY_MS = 40 * SECOND;

/** The command that allowed a grant: its holder's last sync with terms, or its own request. */
export interface Warrant {
  offset: number;
  time: number;
}

export interface Grant {
  id: string;
  team: string;
  /** The true time, whatever its holder's clock said. */
  at: number;
  warrant: Warrant;
  /** Its cost or its bid, and what it pays in the end, which is 0 for a bid that loses. */
  units: number;
  price: number;
  /** A bid is `open` until its bidder hears of it. It is `paid` if it won and that was known before it timed out. */
  state: 'open' | 'paid' | 'over';
}

/** How the campaign stood from when an operator sent a change until the next one was on the log. */
interface Standing {
  file: File;
  isPaused: boolean;
  untilOffset: number;
}

export const periodOf = (time: number) => 1 + Math.floor((time - OPENS_AT) / DAY);
const msOf = (duration: string) => parseInt(duration) * (duration.endsWith('m') ? MINUTE : SECOND);
const highest = (standings: Standing[], of: (file: File) => number) =>
  Math.max(...standings.map(({ file }) => of(file)));

export class Tally {
  readonly grants: Grant[] = [];
  private readonly standings: Standing[] = [];

  /** `latest` gives the latest time that any command can have had. */
  constructor(
    private readonly file: File,
    private readonly latest: () => number,
  ) {
    this.change(false);
  }

  /** Call it as a change is sent, and what it gives once that has an offset. */
  change(isPaused: boolean): (offset: number) => void {
    const last = this.standings.at(-1);
    this.standings.push({ file: structuredClone(this.file), isPaused, untilOffset: Infinity });
    return (offset) => (last.untilOffset = offset);
  }

  hasTimedOut({ at }: Grant): boolean {
    return this.latest() >= at + msOf(this.file.outcomeTimeout);
  }

  /** Gives the limits that the grant has filled so far that the dearest grant would not fit. */
  add(grant: Grant): string[] {
    const { at, warrant } = grant;
    const inForce = this.standings.filter(({ untilOffset }) => untilOffset > warrant.offset);
    const isInPeriod = periodOf(at) === periodOf(warrant.time) && at < Date.parse(this.file.horizon.end);
    assert.ok(isInPeriod, 'a lease outlasted its period');
    assert.ok(at < warrant.time + EXPIRY_MS, 'a holder granted after its lease had expired');
    assert.ok(!inForce.every(({ isPaused }) => isPaused), 'a holder granted after it had heard of a pause');
    this.grants.push(grant);
    const budget = highest(inForce, ({ resources }) => resources.usd.budget) + this.mostCarriedTo(periodOf(at));
    const limits: [name: string, max: number, used: number, dearest: number][] = [
      ['the budget', budget, this.usedBy((each) => periodOf(each.at) === periodOf(at), true), 10],
    ];
    for (const [name, cap] of Object.entries(this.file.caps)) {
      const termsIn = ({ caps }: File) => caps[name].overrides?.[grant.team] ?? caps[name];
      const used = this.usedBy(this.countedWith(grant, cap, termsIn(this.file)), Boolean(cap.resource));
      limits.push([`the cap ${name}`, highest(inForce, (file) => termsIn(file).max), used, cap.resource ? 10 : 1]);
    }
    for (const [name, max, used, dearest] of limits)
      assert.ok(used <= max || (dearest > 1 && grant.units === 0), `grants passed ${name}: ${used} of ${max}`);
    return limits.flatMap(([name, max, used, dearest]) => (used + dearest > max ? [name] : []));
  }

  /** Tells the grants that share a window of a cap with this one. */
  private countedWith({ at, team }: Grant, { by, per, sliding }, { start, end, hours }): (other: Grant) => boolean {
    const isInFlight = !start || (at >= Date.parse(start) && at < Date.parse(end));
    assert.ok(isInFlight && hours?.[new Date(at).getUTCHours()] !== 0, 'a grant was outside its flight');
    const windowOf = (time: number) => (per ? Math.floor((time - OPENS_AT) / msOf(per)) : periodOf(time));
    return (other) => {
      if (by && other.team !== team) return false;
      // The bids of an expired lease are charged, and so are open no more.
      if (per === 'open') return other.state === 'open' && this.latest() < other.warrant.time + EXPIRY_MS;
      if (sliding) return other.at <= at && other.at > at - msOf(per);
      return per === 'ever' || (!per && Boolean(start)) || windowOf(other.at) === windowOf(at);
    };
  }

  /** A win that comes after its bid has timed out is an overrun, which no limit can prevent. */
  private usedBy(isCounted: (grant: Grant) => boolean, isMoney: boolean): number {
    let used = 0;
    for (const grant of this.grants.filter(isCounted)) {
      if (grant.state === 'paid') used += isMoney ? grant.price : 1;
      else if (grant.state === 'open' && !this.hasTimedOut(grant)) used += isMoney ? grant.units : 1;
    }
    return used;
  }

  private mostCarriedTo(period: number): number {
    const share = { none: 0, all: Infinity, '25%': 0.25 }[this.file.rollover];
    if (period === 1 || share === 0) return 0;
    const budget = highest(this.standings, ({ resources }) => resources.usd.budget);
    const paid = this.usedBy(({ at, state }) => state === 'paid' && periodOf(at) === period - 1, true);
    return Math.max(0, Math.min(share * budget, budget + this.mostCarriedTo(period - 1) - paid));
  }
}
