/**
 * Gives each candidate the tolls of the paced keys that it touches. A key bounds the whole price of its resource: its max
 * from below, and its min from above. The toll is what that adds to the campaign's price.
 */
import {
  GRANTS,
  isPaced,
  isPacedKey,
  isPriced,
  keysOf,
  maxOf,
  overrideOf,
  steers,
  traitsOf,
  unitsOf,
} from '@paceline/campaign';
import { evenDraw, forecastOf, keys, type Offer, prohibitivePrice, type Round, tollIndex } from '@paceline/learners';
import type { Candidate, Cap, LineProposed, PriceUpdate, Settings, WindowBegan } from '@paceline/schemas';
import { drawn } from '../drawn.ts';
import { laneOf, windowOf } from '../lanes.ts';
import { KeySpans } from './key-spans.ts';
import type { Now, Window, Windows } from './windows.ts';

/** The keys of one lane. A key with a minimum has a shape of its own, since it is unlike those that it must outbid. */
interface Lane {
  shared: keys.Shape;
  own: Map<string, keys.Shape>;
  keys: Map<string, keys.Key>;
  /** Those of the window before, which carry over what they knew. */
  before: Map<string, keys.Key>;
}

/** Plain data. */
export interface SavedTolls {
  lanes: Map<string, Lane>;
  /** The grants that were asked for in the rounds that the lag hides. */
  asked: { round: number; key: keys.Key; cost: number }[];
  /** The same for the grants of holders, by the sequence number of their sync. */
  leased?: { sequence: number; key: keys.Key; cost: number }[];
  turnover: number | null;
  isIdle: boolean;
}

/** One key, and the candidates of a request that count against it. */
interface Wanted {
  cap: Cap;
  window: Window;
  name: string;
  candidates: Candidate[];
}

/** The same, with the bounds that the key puts on their price. */
interface Touch extends Pick<Wanted, 'candidates'> {
  resource: number;
  shape: keys.Shape;
  key: keys.Key;
  least: number;
  most: number;
}

export interface Charged {
  touches: Touch[];
  /** Those that a key has no room for, or no open hour. They pay no toll, so that the ledger gives the true reason. */
  refused: Set<Candidate>;
}

/** What a holder did with a request of its sample. */
interface Leased {
  granted: number;
  amounts: readonly number[];
  isRefused: boolean;
  sequence: number;
}

export type Bounded = Pick<Touch, 'resource' | 'candidates' | 'least' | 'most'>;

function bound({ resource, candidates }: Bounded, { prices }: Offer, price: number, pick: typeof Math.max): void {
  for (const candidate of candidates) {
    const [toll, at] = [(candidate.toll ??= [...prices, 0].fill(0)), tollIndex(candidate, resource)];
    toll[at] = pick(toll[at]!, price - (prices[resource] ?? 0));
  }
}

/** A minimum comes last, since it outranks what any other key's max would like. */
export function setTolls(touches: readonly Bounded[], offer: Offer): void {
  for (const touch of touches) bound(touch, offer, touch.least, Math.max);
  for (const touch of touches) if (touch.most < Infinity) bound(touch, offer, touch.most, Math.min);
}

export class Tolls {
  private readonly priced: Cap[];
  private readonly spans: KeySpans | null;

  constructor(
    private readonly settings: Settings,
    readonly state: SavedTolls = { lanes: new Map(), asked: [], turnover: null, isIdle: false },
  ) {
    this.priced = settings.caps.filter((cap) => isPriced(cap, settings));
    this.spans = this.priced.length > 0 ? new KeySpans(settings) : null;
  }

  /** The tolls once the settings have changed or windows have begun. */
  after(settings: Settings, { byCap }: Windows, begun: readonly WindowBegan[]): Tolls {
    const { lanes } = this.state;
    for (const [name, lane] of lanes) {
      const [window, isNew] = [byCap.get(name), begun.some((each) => laneOf(each) === name)];
      if (!window || (isNew && window.since !== null)) lanes.delete(name);
      else if (isNew) [lane.before, lane.keys] = [lane.keys, new Map()];
    }
    return settings === this.settings ? this : new Tolls(settings, this.state);
  }

  learn({ byCap }: Windows, { keys: changed, decided, turnover }: PriceUpdate, sequence: number): void {
    const { state } = this;
    const mayBeOpen = turnover !== null && traitsOf(this.settings).holds;
    while (state.leased?.length && state.leased[0]!.sequence <= sequence) {
      const { key, cost } = state.leased.shift()!;
      keys.noteSeen(key, cost, mayBeOpen, state.turnover ?? 0);
    }
    if (decided) state.isIdle = decided.isIdle;
    while (decided && state.asked.length > 0 && state.asked[0]!.round <= decided.round) {
      const { key, cost } = state.asked.shift()!;
      keys.noteSeen(key, cost, !decided.isVoid && mayBeOpen, state.turnover ?? 0);
    }
    state.turnover = turnover ?? state.turnover;
    for (const { window: number, key: name, spent, held } of changed ?? []) {
      const cap = this.priced.find((each) => windowOf(byCap, each, name)?.window === number);
      if (cap && this.isPaced(cap, name))
        keys.noteSpent(
          this.keyIn(this.laneIn(windowOf(byCap, cap, name)!), name),
          turnover === null ? spent + held : spent,
        );
    }
  }

  /** Null where no cap has a price. Where holds are released, it also cuts a bid to what its keys have room for. */
  charge({ byCap }: Windows, offer: Offer, now: Now): Charged | null {
    if (this.priced.length === 0) return null;
    const charged: Charged = { touches: [], refused: new Set() };
    const cutsBids = traitsOf(this.settings).bids && this.settings.onTimeout === 'release' && isPaced(offer);
    for (const cap of this.priced) {
      for (const [name, candidates] of this.byKey(cap, offer)) {
        const { resource } = cap;
        const bounds = this.boundsOf(
          { cap, window: windowOf(byCap, cap, name)!, name, candidates },
          offer.round,
          now,
          charged.refused,
        );
        if (!bounds) continue;
        charged.touches.push({ resource, candidates, ...bounds });
        if (!cutsBids) continue;
        const room = keys.roomOf(bounds.shape, bounds.key, maxOf(cap, name));
        if (room < unitsOf(resource, candidates[0]!.cost)) candidates[0]!.cost = [room];
      }
    }
    setTolls(charged.touches, offer);
    for (const candidate of charged.refused) candidate.toll = null;
    return charged;
  }

  /** For a holder, which sets the tolls itself. Null if the key has no price now. */
  boundsFor(
    { byCap }: Windows,
    capName: string,
    name: string,
    round: number,
    now: Now,
  ): Omit<LineProposed, 'ask'> | null {
    const cap = this.priced.find((each) => each.name === capName);
    if (!cap || !this.isPaced(cap, name) || maxOf(cap, name) === 0) return null;
    const bounds = this.boundsOf(
      { cap, window: windowOf(byCap, cap, name)!, name, candidates: [] },
      round,
      now,
      new Set(),
    );
    if (!bounds) return null;
    const { shape, key, least, most } = bounds;
    const room = traitsOf(this.settings).bids ? keys.roomOf(shape, key, maxOf(cap, name)) : Infinity;
    const isShort = room < unitsOf(cap.resource, [this.settings.resources[0]!.maxCost]);
    return { least, most: most < Infinity ? most : null, mostBid: isShort ? room : null };
  }

  /** Learns from a request once it is ranked, and counts the grant that it is likely to get. */
  observe({ touches, refused }: Charged, ranked: Omit<Round, 'isRefused'>, leased?: Leased): void {
    const [{ choice, weight = 1 }, { state }] = [ranked, this];
    const { candidates, prices, voidRank } = choice;
    const round = { ...ranked, isRefused: (index: number) => refused.has(candidates[index]!) };
    let wanted = candidates[leased?.granted ?? drawn(choice)];
    if (wanted && !leased && refused.has(wanted))
      wanted = candidates.find((each, index) => index < voidRank && !refused.has(each));
    for (const { resource, shape, key, candidates: own } of touches) {
      const indexes = own.length === candidates.length ? null : own.map((each) => candidates.indexOf(each));
      const price = (prices[resource] ?? 0) + (own.find(({ toll }) => toll)?.toll![tollIndex(own[0]!, resource)] ?? 0);
      keys.noteOffer(
        shape,
        key,
        round,
        { resource, indexes, price, sharedToll: null },
        !(leased?.isRefused ?? state.isIdle),
      );
      if (!wanted || !own.includes(wanted)) continue;
      const forecast = forecastOf(round, wanted, leased?.amounts);
      const cost = resource === GRANTS ? forecast.chance : forecast.cost[resource]!;
      keys.noteGrant(shape, key, cost, forecast.chance, weight);
      if (leased) (state.leased ??= []).push({ sequence: leased.sequence, key, cost: weight * cost });
      else state.asked.push({ round: round.round, key, cost });
    }
  }

  private byKey(cap: Cap, { candidates, context }: Offer): Map<string, Candidate[]> {
    const byKey = new Map<string, Candidate[]>();
    for (const candidate of candidates) {
      for (const name of keysOf(cap, context, candidate.action)) {
        if (byKey.has(name)) byKey.get(name)!.push(candidate);
        else if (this.isPaced(cap, name)) byKey.set(name, [candidate]);
      }
    }
    return byKey;
  }

  /** Null if the key has no price now. Adds to `refused` the candidates that it has no room for. */
  private boundsOf(
    { cap, window, name, candidates }: Wanted,
    round: number,
    now: Now,
    refused: Set<Candidate>,
  ): Omit<Touch, 'resource' | 'candidates'> | null {
    const { settings, spans, state } = this;
    const { max = cap.max, min = 0, flight = null } = overrideOf(cap, name) ?? {};
    const [lane, { bids, holds }] = [this.laneIn(window), traitsOf(settings)];
    const key = this.keyIn(lane, name);
    const committed = keys.committedOf(key, state.turnover ?? 0);
    const room = spans!.isOpen(cap, flight, now) ? max - (holds ? key.spent : committed) : -Infinity;
    const tooLarge = candidates.filter(({ cost }) => (bids ? 1 : unitsOf(cap.resource, cost)) > room);
    for (const candidate of tooLarge) refused.add(candidate);
    const hasRoom = candidates.length > 0 ? tooLarge.length < candidates.length : room > 0;
    const time = hasRoom ? spans!.elapsed(cap, window, flight, now) : null;
    if (time === null) return null;
    if (min > 0 && !lane.own.has(name)) lane.own.set(name, keys.newShape());
    const shape = min > 0 ? lane.own.get(name)! : lane.shared;
    const terms = { max, min, time, slack: settings.slack ?? 0 };
    const [least, most] = keys.boundsOf(shape, key, terms, committed, evenDraw(round, 4));
    return { shape, key, least: committed >= max ? prohibitivePrice(settings) : least, most };
  }

  private isPaced(cap: Cap, key: string): boolean {
    return isPacedKey(cap, key) || steers(cap, this.settings);
  }

  private laneIn(window: Window): Lane {
    const { lanes } = this.state;
    let lane = lanes.get(laneOf(window));
    if (!lane)
      lanes.set(
        laneOf(window),
        (lane = { shared: keys.newShape(), own: new Map(), keys: new Map(), before: new Map() }),
      );
    return lane;
  }

  private keyIn(lane: Lane, name: string): keys.Key {
    let key = lane.keys.get(name);
    if (!key) lane.keys.set(name, (key = keys.newKey(lane.before.get(name))));
    return key;
  }
}
