/** Gives each candidate the prices of the paced keys that it touches. */
import {
  countsAction,
  endOf,
  GRANTS,
  isPriced,
  isTimed,
  keyOf,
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
import type { Now, Window, Windows } from './windows.ts';

export class Tolls {
  private readonly priced: Cap[];
  /** The settings' weights, as shares. */
  private readonly shape: Plan | null;

  /** `prices` are by cap, for its present window. */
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
      const [window, isNew] = [byCap.get(name), begun.some(({ cap }) => cap === name)];
      if (!window || (isNew && window.since !== null)) prices.delete(name);
      else if (isNew) prices.set(name, newKeyPrices(before));
    }
    return settings === this.settings ? this : new Tolls(settings, prices);
  }

  learn({ byCap }: Windows, keys: readonly KeySpend[], now: Now): void {
    for (const { window: number, key, committed, paidShare } of keys) {
      const cap = this.priced.find(({ name }) => byCap.get(name)?.window === number);
      const window = cap && byCap.get(cap.name)!;
      if (!cap || !window) continue;
      const prices = this.pricesOf(cap);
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
      const window = byCap.get(cap.name)!;
      const [prices, elapsed] = [this.pricesOf(cap), this.elapsed(cap, window, now)];
      noteSeen(prices, firstUnseen);
      const counted = candidates.filter(({ action }) => countsAction(cap, action));
      for (const { reward, cost, estimate } of counted)
        noteOffer(prices, reward ?? settings.maxReward, unitsOf(cap.resource, estimate ?? cost));
      for (const candidate of counted) {
        const key = keyOf(cap, context, candidate.action)!;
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
      if (!countsAction(cap, action)) continue;
      const [window, key] = [byCap.get(cap.name)!, keyOf(cap, context, action)!];
      const [max, wanted] = [maxOf(cap, key), unitsOf(cap.resource, cost)];
      const units = Math.min(wanted, roomOf(this.pricesOf(cap), key, max));
      if (units === wanted || traitsOf(this.settings).bids)
        noteAsked(this.pricesOf(cap), round, key, max, units, this.elapsed(cap, window, now));
    }
  }

  private pricesOf({ name }: Cap): KeyPrices {
    let prices = this.prices.get(name);
    if (!prices) this.prices.set(name, (prices = newKeyPrices()));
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
