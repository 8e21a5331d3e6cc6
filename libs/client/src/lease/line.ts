/** What a holder has of one budget or key, and how much it asks for. Amounts are in units, or in grants. */
import { LEASE, LIMITS } from '@paceline/campaign';
import type { Ask, Line as Granted } from '@paceline/schemas';

/** Its rate of use is an average over about this long. */
const MEMORY_MS = 10_000;
/** The most that it used between two syncs counts this much less after each. */
const PEAK_KEPT = 0.8;
/** One that has not been used for this long is known to need nothing. */
const UNUSED_MS = 5_000;

export class Line {
  allowed = 0;
  until = 0;
  refusal: string | null = null;
  /** The bounds on its price. */
  least: number | null = null;
  most = Infinity;
  mostBid = Infinity;
  /** Its open bids, and spend that the ledger is not known to have booked. `sending` is the part in the sync under way. */
  committed = 0;
  sending = 0;
  /** The time of the syncs since a request last touched it. */
  idleMs = 0;
  isTouched = false;
  /** What was free after the last answer, and what the sync under way keeps for it. */
  private lent = 0;
  private kept = 0;
  /** Since the last sync: how far `committed` has grown, and whether a request wanted more than was free. */
  private grown = 0;
  private isShort = false;
  private wasShort = false;
  /** Fading figures of that growth: its most, its sum, and the time of that sum. */
  private peak = 0;
  private used = 0;
  private spanMs = 0;

  /** `cap` is null for a budget, whose `key` is its resource's name. */
  constructor(
    readonly cap: string | null,
    readonly key: string,
    readonly resource: number,
  ) {}

  get free(): number {
    return this.allowed - this.committed;
  }

  /** Says whether it is running low, so that a sync should not wait its turn. */
  take(units: number): boolean {
    this.committed += units;
    this.peak = Math.max(this.peak, (this.grown += units));
    return this.free < this.lent / 2 && this.lent > 0;
  }

  giveBack(units: number): void {
    this.committed -= units;
    this.grown -= units;
  }

  /** A request wanted more than is free. Says whether a sync could help, which it cannot if the last one did not. */
  lack(units: number): boolean {
    this.isShort = true;
    this.peak = Math.max(this.peak, units, 2 * this.lent);
    return !this.wasShort;
  }

  /** Call it once `sending` is set. What it does not ask to keep, it uses no more. */
  ask(elapsedMs: number, closes: boolean): Ask {
    const kept = MEMORY_MS / (MEMORY_MS + elapsedMs);
    this.used = kept * this.used + Math.max(0, this.grown);
    this.spanMs = kept * this.spanMs + elapsedMs;
    this.idleMs = this.isTouched ? 0 : this.idleMs + elapsedMs;
    const want = closes ? 0 : this.want();
    const spare = Math.max(0, Math.min(this.free, want || (closes ? 0 : Infinity)));
    this.allowed = Math.min(this.allowed, this.committed + spare);
    this.kept = spare > 0 ? this.allowed - this.sending : 0;
    this.wasShort = this.isShort;
    [this.grown, this.peak, this.isShort, this.isTouched] = [0, PEAK_KEPT * this.peak, false, false];
    return { cap: this.cap, key: this.key, open: this.committed - this.sending, spare, want };
  }

  /** The ledger has booked what was being sent. */
  settle(): void {
    this.committed -= this.sending;
    this.allowed -= this.sending;
    this.sending = 0;
  }

  /** With nothing granted, it is the holder's no more. Says whether the ledger holds what the holder may now not use. */
  renew(granted?: Granted): boolean {
    const { allowed = 0, until = 0, refusal = null, least = null, most = null, mostBid = null } = granted ?? {};
    Object.assign(this, { allowed, until, refusal, least, most: most ?? Infinity, mostBid: mostBid ?? Infinity });
    this.lent = this.free;
    if (this.free > 0) this.wasShort = false;
    return this.free <= 0 && this.kept > allowed;
  }

  /** Null while it cannot tell. */
  private want(): number | null {
    if (this.idleMs >= LEASE.termMs) return 0;
    if (this.peak === 0) return this.idleMs < UNUSED_MS ? null : 0;
    const want = (LEASE.coverMs * this.used) / Math.max(LEASE.syncMs, this.spanMs) + 2 * this.peak;
    return Math.min(LIMITS.units, Math.ceil(want));
  }
}
