/** A process with a real loan. It loses and repeats syncs, freezes, and may die. */
import assert from 'node:assert/strict';
import { type Command, command, type Decision } from '@paceline/schemas';
import type { Bids } from '../../../../libs/client/src/lease/bids.ts';
import { type Stamp, stamp } from '../../../../libs/client/src/lease/clock.ts';
import { Loan } from '../../../../libs/client/src/lease/loan.ts';
import type { World } from '../world.ts';
import { CAMPAIGN, SECOND } from '../../../support/leased-campaign.ts';
import { Machine } from './machine.ts';
import type { Grant, Warrant } from './tally.ts';
import type { Call, Wire } from './wire.ts';

/** On the event clock, the times that a bidder states are off by up to this much. */
export const MOST_SKEW_MS = 2 * SECOND;

export class Bidder {
  /** One that is leaving syncs until its lease is closed. */
  state: 'running' | 'leaving' | 'gone' | 'dead' = 'running';
  readonly grants: Grant[] = [];
  /** The ids of the outcomes that it has put on the wire. */
  readonly told = new Set<string>();
  warrant: Warrant | undefined;
  private readonly loan: Loan;
  private readonly machine: Machine;
  private readonly skewMs: number;
  private frozen: { since: number; until: number } | null = null;
  private waiting: { call: Call; sent: Stamp; answerableAt: number; deadline: number } | null = null;

  constructor(
    readonly name: string,
    number: number,
    bids: Bids,
    private readonly world: World,
    private readonly wire: Wire,
    private readonly isEvent: boolean,
  ) {
    this.loan = new Loan(CAMPAIGN, number, { name, backlog: { bytes: 0 }, bids: () => bids, hurry: () => {} });
    this.machine = new Machine(world.random);
    this.skewMs = world.random.pick([0, -MOST_SKEW_MS, MOST_SKEW_MS]);
  }

  get isAlive(): boolean {
    return this.state === 'running' || this.state === 'leaving';
  }

  get isAwake(): boolean {
    return this.isAlive && !this.frozen;
  }

  /** What it states in its commands. */
  get time(): number | null {
    return this.isEvent ? Date.now() + this.skewMs : null;
  }

  decide(request: Command) {
    return this.machine.run(() => this.loan.decide(request));
  }

  report(outcome: Command): void {
    assert.equal(
      this.machine.run(() => this.loan.report(outcome)),
      null,
    );
  }

  /** Call it before any time passes that it is to miss. */
  freeze(ms: number): void {
    if (this.isAwake) this.frozen = { since: Date.now(), until: Date.now() + ms };
  }

  wakeIfDue(): void {
    if (!this.frozen || Date.now() < this.frozen.until) return;
    this.machine.wasFrozen(Date.now() - this.frozen.since);
    this.frozen = null;
  }

  /** Takes an answer, gives up on one, or sends a sync. */
  act(): void {
    const { random, counts } = this.world;
    if (this.machine.maybeJump()) counts["jumps of a holder's clock"]++;
    if (this.waiting) {
      const { call, sent, answerableAt, deadline } = this.waiting;
      const answer = Date.now() >= answerableAt && this.wire.answerTo(call);
      if (answer) this.take(answer, call.offset, sent);
      if (answer || Date.now() >= deadline) this.waiting = null;
    }
    if (!this.waiting && this.isAlive && random.chance(0.6)) this.sync();
  }

  private take({ lease, code, detail }: Decision, offset: number, sent: Stamp): void {
    const { terms = null, rejected = [] } = lease ?? {};
    assert.deepEqual([code, rejected], [null, []], `a true sync was rejected: ${detail ?? rejected[0]?.detail}`);
    this.machine.run(() => this.loan.take(terms, sent));
    if (terms) this.warrant = { offset, time: terms.time };
    else this.world.counts['syncs answered as repeats']++;
    if (this.loan.isAsleep) this.state = 'gone';
  }

  private sync(): void {
    const { world, wire, time } = this;
    const { random, counts } = world;
    const [sync, sent] = this.machine.run(() => [this.loan.cut(this.state === 'leaving', time), stamp()] as const);
    const sending = command('lease', CAMPAIGN, { id: this.name, time, sync });
    const fate = random.chance(0.8) ? 'prompt' : random.pick(['lost', 'unanswered', 'slow', 'answered late', 'twice']);
    const [call, delayMs]: [Call, number] = [{}, random.below(25 * SECOND)];
    const send = () => void wire.send(sending, (offset) => (call.offset ??= offset));
    if (fate === 'lost' || fate === 'unanswered') counts['syncs or answers lost']++;
    if (fate !== 'lost') for (const { id } of sync.outcomes) this.told.add(id);
    if (fate !== 'lost' && fate !== 'slow') send();
    if (fate === 'slow' || fate === 'twice') wire.after(delayMs * random.pick([1, 4]), send);
    const answerableAt = Date.now() + ({ unanswered: Infinity, 'answered late': delayMs }[fate] ?? 0);
    const deadline = Date.now() + (fate === 'answered late' ? delayMs : 0) + 5 * SECOND;
    this.waiting = { call, sent, answerableAt, deadline };
  }
}
