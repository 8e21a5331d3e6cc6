/** The clients of a run with leases: bidders, a caller with no lease, an exchange that sends notices, and an operator. */
import assert from 'node:assert/strict';
import { type Command, command } from '@paceline/schemas';
import { Bids } from '../../../../libs/client/src/lease/bids.ts';
import type { World } from '../world.ts';
import { Bidder, MOST_SKEW_MS } from './bidder.ts';
import {
  CAMPAIGN,
  campaignOf,
  DAY,
  type File,
  FIRST_EDGE,
  MAX_COST,
  MINUTE,
  revise,
  SECOND,
  TEAMS,
} from '../../../support/leased-campaign.ts';
import { type Grant, periodOf, Tally } from './tally.ts';
import { Wire } from './wire.ts';

/** The clients act so many times, about a second apart. Halfway, the rest of a day may pass. */
const BEATS = 140;

export class Market {
  readonly file: File;
  readonly tally: Tally;
  readonly wire: Wire;
  readonly bidders: Bidder[] = [];
  /** The ids of the grants whose cost went to the ledger as a command of its own, or was booked with the request. */
  readonly told = new Set<string>();
  private readonly bids = new Bids();
  private beats = 0;
  private ids = 0;
  private isPaused = false;
  /** The operator waits for each of its commands to land. */
  private isOperatorBusy = true;

  constructor(private readonly world: World) {
    world.pass(FIRST_EDGE - Date.now() - (30 + world.random.below(60)) * SECOND);
    this.file = campaignOf(world.random);
    this.tally = new Tally(this.file, () => this.now() + (this.isEvent ? MOST_SKEW_MS : 0));
    this.wire = new Wire(world);
    this.send('open', { id: 'open', settings: JSON.stringify(this.file) }, () => (this.isOperatorBusy = false));
  }

  get isDone(): boolean {
    return this.beats >= BEATS && this.wire.isQuiet && !this.bidders.some(({ isAlive }) => isAlive);
  }

  /** Says whether the ring may have work. While it has, the clients seldom act, so that it keeps up. */
  act(isBusy: boolean): boolean {
    const { world, wire, bidders } = this;
    const { random } = world;
    if (this.isDone || (isBusy && !random.chance(0.01))) return isBusy;
    if (this.beats === 0 && this.isOperatorBusy) return true;
    const isOpen = ++this.beats < BEATS;
    world.pass(this.gapMs());
    for (const bidder of bidders) bidder.wakeIfDue();
    wire.deliver();
    if (isOpen && bidders.filter(({ state }) => state === 'running').length < 3 && random.chance(0.3)) this.hire();
    for (const bidder of bidders.filter(({ isAwake }) => isAwake)) {
      if (!isOpen) bidder.state = 'leaving';
      // It decides first, so that one that has just woken does so on its old terms.
      for (let left = random.below(4); left > 0 && bidder.warrant && bidder.state === 'running'; left--)
        this.offer(bidder);
      bidder.act();
      if (isOpen && bidder.warrant) this.strike(bidder);
    }
    if (isOpen && random.chance(0.15)) this.ask();
    if (isOpen && !this.isOperatorBusy && random.chance(this.isPaused ? 0.2 : 0.05)) this.operate();
    return true;
  }

  /** On the event clock, only a command can say that the last leases have expired. */
  end(): void {
    if (this.isEvent) this.send('tick', { time: Date.now() + 10 * MINUTE });
  }

  private get isEvent(): boolean {
    return this.file.clock === 'event';
  }

  /** On the campaign's clock. */
  private now(): number {
    return Date.now() + (this.isEvent ? 0 : this.world.weather.brokerAheadMs);
  }

  private gapMs(): number {
    const { random } = this.world;
    if (this.beats > BEATS) return random.below(this.bidders.some(({ isAwake }) => isAwake) ? 3 * SECOND : MINUTE);
    if (this.beats === BEATS / 2 && Date.parse(this.file.horizon.end) >= FIRST_EDGE + DAY && random.chance(0.6))
      return FIRST_EDGE + DAY - Date.now() - random.below(MINUTE);
    return random.below(random.chance(0.02) ? MINUTE : 2 * SECOND);
  }

  private send(type: Command['type'], fields: Partial<Command>, onLanded?: (offset: number) => void) {
    return this.wire.send(command(type, CAMPAIGN, { time: this.isEvent ? Date.now() : null, ...fields }), onLanded);
  }

  private hire(): void {
    const { bidders, bids, world, wire, isEvent } = this;
    bidders.push(new Bidder(`bidder-${bidders.length + 1}`, bidders.length + 1, bids, world, wire, isEvent));
  }

  private strike(bidder: Bidder): void {
    const { random, counts } = this.world;
    if (bidder.state === 'gone' || !random.chance(0.035)) return;
    const fault = random.pick(['freezes', 'freezes', 'freezes', 'dies', 'leaves']);
    if (fault === 'freezes') bidder.freeze(random.below(90 * SECOND));
    else bidder.state = fault === 'dies' ? 'dead' : 'leaving';
    if (fault === 'dies') counts['holders that died']++;
  }

  private operate(): void {
    const { random, counts } = this.world;
    const type = this.isPaused ? 'resume' : random.chance(0.2) ? 'pause' : 'revise';
    const settings = type === 'revise' ? JSON.stringify(revise(random, this.file)) : null;
    [this.isPaused, this.isOperatorBusy] = [type === 'pause', true];
    const landed = this.tally.change(this.isPaused);
    const call = this.send(type, { id: `change-${++this.ids}`, settings }, (offset) => {
      landed(offset);
      this.isOperatorBusy = false;
    });
    this.wire.after(0, () => {
      const answer = this.wire.answerTo(call);
      assert.ok(!answer?.code, `a change was rejected: ${answer?.detail}`);
      return answer !== undefined;
    });
    counts['changes of limits, and pauses']++;
  }

  private request(): Partial<Command> {
    const { random } = this.world;
    const option = (action: string, most: number) => {
      const units = random.below(most + 1);
      return { action, reward: units / MAX_COST, cost: { usd: `${units}` }, mean: null };
    };
    const terms =
      this.file.feedback === 'auction'
        ? { reward: random.next(), auction: random.pick([null, null, 'first-price']) }
        : { options: [option('large', MAX_COST), option('small', 3)] };
    const paced = random.pick([null, false]);
    return { id: `r${++this.ids}`, context: { team: random.pick(TEAMS) }, paced, ...terms };
  }

  private offer(bidder: Bidder): void {
    const { time, warrant } = bidder;
    const request = command('request', CAMPAIGN, { ...this.request(), time });
    const decision = bidder.decide(request);
    if (decision.reason === 'lease') this.world.counts['refusals for want of a lease']++;
    if (decision.action === 'void') return;
    const at = time === null ? this.now() : Math.max(time, warrant.time);
    bidder.grants.push(this.granted(request, decision, { at, warrant }, bidder));
    this.world.counts[decision.bid ? 'bids by holders' : 'upfront grants by holders']++;
  }

  /** With no lease. */
  private ask(): void {
    const [{ wire }, request] = [this, this.request()];
    const call = this.send('request', request);
    wire.after(0, () => {
      const answer = wire.answerTo(call);
      if (!answer || answer.action === 'void') return answer !== undefined;
      const { postings } = wire.witness.reference;
      const offset = postings.findIndex(({ entries }) => entries.some(({ id }) => id === request.id));
      const { time } = postings[offset];
      this.granted(request, answer, { at: time, warrant: { offset, time } });
      if (!answer.bid) this.told.add(request.id);
      this.world.counts['grants beside leases']++;
    });
  }

  private granted({ id, context, auction }: Partial<Command>, { bid, spent }, when, bidder?: Bidder): Grant {
    const { random, counts } = this.world;
    const units = Number(bid ?? spent.usd);
    const price = !bid ? units : random.chance(0.5) ? 0 : auction ? units : 1 + random.below(units);
    const grant: Grant = { id, team: context.team, ...when, units, price, state: bid ? 'open' : 'paid' };
    for (const limit of this.tally.add(grant))
      counts[limit === 'the budget' ? 'grants that filled a budget' : 'grants that filled a cap']++;
    if (periodOf(grant.at) > 1) counts['grants in a later period']++;
    // Half of the losses are silent.
    if (bid && (price > 0 || random.chance(0.5)))
      this.wire.after(random.below(random.chance(0.1) ? 2 * MINUTE : 4 * SECOND), () => this.notify(grant, bidder));
    return grant;
  }

  /** A win notice may reach the bidder, another process, or both. False if it must wait for the bidder to wake. */
  private notify(grant: Grant, bidder?: Bidder): boolean {
    const { id, at, team, price } = grant;
    const { random, counts } = this.world;
    if (bidder?.isAlive && !bidder.isAwake && random.chance(0.9)) return false;
    const said = price > 0 ? { id, cost: { usd: `${price}` } } : { id, won: false };
    const reachesBidder = bidder?.isAwake && bidder.state === 'running' && random.chance(0.75);
    const settle = () => (grant.state = price > 0 && !this.tally.hasTimedOut(grant) ? 'paid' : 'over');
    if (reachesBidder) {
      bidder.report(command('outcome', CAMPAIGN, { ...said, time: bidder.time }));
      settle();
    }
    if (bidder && (price === 0 || (reachesBidder && random.chance(0.8)))) return true;
    const described = { ...said, at, context: { team } };
    if (!bidder) grant.state = 'over';
    else counts['wins reported through another process']++;
    this.told.add(id);
    this.send('outcome', described, (offset) => {
      if (reachesBidder) return;
      // A bidder that is still running learns of it only from the terms of a later sync.
      const isKnown = () => bidder?.state !== 'running' || bidder.warrant.offset > offset;
      this.wire.after(0, () => isKnown() && Boolean(settle()));
    });
    return true;
  }
}
