/**
 * Gives each candidate the prices of the paced keys that it touches.
 *
 * A key is counted in `windowOf(byCap, cap, key)`, and `overrideOf(cap, key)` has its own terms. Its `max` and `min` are
 * for the part of that window that is inside its flight and the campaign, which `openMs` measures. A window of the kind
 * `flights` has no bounds, so there the span is the whole flight.
 */
import {
  endOf,
  GRANTS,
  isPacedKey,
  isPriced,
  isTimed,
  keysOf,
  maxOf,
  type Plan,
  plannedBy,
  planOf,
  startOf,
  traitsOf,
  unitsOf,
} from '@paceline/campaign';
import {
  keyPrice,
  type KeyPrices,
  newKeyPrices,
  noteAsked,
  noteCommitted,
  noteOffer,
  noteSeen,
  roomOf,
} from '@paceline/learners';
import type { Candidate, Cap, Context, KeySpend, RoundProposed, Settings, WindowBegan } from '@paceline/schemas';
import { laneOf, windowOf } from '../lanes.ts';
import type { Now, Window, Windows } from './windows.ts';

export class Tolls {
  private readonly priced: Cap[];
  /** The settings' weights, as shares. */
  private readonly shape: Plan | null;

  /** `prices` are by lane, for its present window. */
  constructor(
    private readonly settings: Settings,
    readonly prices = new Map<string, KeyPrices>(),
  ) {
    this.priced = settings.caps.filter((cap) => isPriced(cap, settings));
    const resources = settings.resources.map((resource) => ({ ...resource, budget: 1 }));
    this.shape = this.priced.length > 0 ? planOf({ ...settings, resources }) : null;
  }

  /** The tolls once the settings have changed or windows have begun. A cap that counts as before keeps its keys' levels. */
  after(settings: Settings, { byCap }: Windows, begun: readonly WindowBegan[]): Tolls {
    const { prices } = this;
    for (const [name, before] of prices) {
      const [window, isNew] = [byCap.get(name), begun.some((each) => laneOf(each) === name)];
      if (!window || (isNew && window.since !== null)) prices.delete(name);
      else if (isNew) prices.set(name, newKeyPrices(before));
    }
    return settings === this.settings ? this : new Tolls(settings, prices);
  }

  learn({ byCap }: Windows, keys: readonly KeySpend[], now: Now): void {
    for (const { window: number, key, committed, paidShare } of keys) {
      const cap = this.priced.find((each) => windowOf(byCap, each, key)?.window === number);
      if (!cap || !isPacedKey(cap, key)) continue;
      const window = windowOf(byCap, cap, key)!;
      const prices = this.pricesOf(window);
      prices.paidShare = paidShare;
      noteCommitted(prices, key, maxOf(cap, key), committed, this.elapsed(cap, window, now));
    }
  }

  /** `firstUnseen` is the first round that the lag hides. */
  charge(
    { byCap }: Windows,
    candidates: readonly Candidate[],
    context: Context | null,
    now: Now,
    firstUnseen: number,
  ): void {
    const { settings } = this;
    for (const cap of this.priced) {
      const counted = candidates.flatMap((candidate) =>
        keysOf(cap, context, candidate.action).flatMap((key) =>
          isPacedKey(cap, key) ? { candidate, key, window: windowOf(byCap, cap, key)! } : [],
        ),
      );
      for (const window of byCap.values()) if (window.cap === cap.name) noteSeen(this.pricesOf(window), firstUnseen);
      for (const { candidate, window } of counted) {
        const { reward, cost, estimate } = candidate;
        noteOffer(this.pricesOf(window), reward ?? settings.maxReward, unitsOf(cap.resource, estimate ?? cost));
      }
      for (const { candidate, key, window } of counted) {
        const [prices, elapsed] = [this.pricesOf(window), this.elapsed(cap, window, now)];
        const units = traitsOf(settings).bids ? 1 : unitsOf(cap.resource, candidate.cost);
        const toll = (candidate.toll ??= new Array<number>(settings.resources.length + 1).fill(0));
        toll[cap.resource === GRANTS ? toll.length - 1 : cap.resource]! += keyPrice(
          prices,
          key,
          maxOf(cap, key),
          units,
          elapsed,
        );
      }
    }
  }

  /** A bid shrinks to fit a cap on money, and anything else that does not fit will be refused. */
  asked({ byCap }: Windows, { round, context }: RoundProposed, { action, cost }: Candidate, now: Now): void {
    for (const cap of this.priced) {
      for (const key of keysOf(cap, context, action)) {
        if (!isPacedKey(cap, key)) continue;
        const window = windowOf(byCap, cap, key)!;
        const [prices, max, wanted] = [this.pricesOf(window), maxOf(cap, key), unitsOf(cap.resource, cost)];
        const units = Math.min(wanted, roomOf(prices, key, max));
        if (units === wanted || traitsOf(this.settings).bids)
          noteAsked(prices, round, key, max, units, this.elapsed(cap, window, now));
      }
    }
  }

  private pricesOf(window: Window): KeyPrices {
    let prices = this.prices.get(laneOf(window));
    if (!prices) this.prices.set(laneOf(window), (prices = newKeyPrices()));
    return prices;
  }

  /** The share of a window's plan that has passed. Where the period's plan does not cover the window, it goes by time. */
  private elapsed(cap: Cap, window: Window, { time, position }: Now): number {
    const { settings } = this;
    const { edges, timeZone } = settings.horizon;
    const [first, last, timed] = [edges[0]!, edges.at(-1)!, isTimed(cap)];
    const inPositions = !timed || timeZone !== null;
    const from = Math.max(
      window.since ?? -Infinity,
      timed ? window.start! : first,
      inPositions ? startOf(settings) : -Infinity,
    );
    const to = Math.min(timed ? window.end! : last, inPositions ? endOf(settings) : Infinity);
    const at = timed ? time! : position;
    const planned = (point: number): number => plannedBy(this.shape!, Math.max(0, cap.resource), point);
    const measure = inPositions && from >= first && to <= last && planned(to) > planned(from) ? planned : Number;
    return to > from ? Math.max(0, Math.min(1, (measure(at) - measure(from)) / (measure(to) - measure(from)))) : 1;
  }
}
