/** Steady traffic over HTTP: requests, retries, outcomes that are prompt, late or lost, changes, reads and leases. */
import { setTimeout as sleep } from 'node:timers/promises';
import { randomFrom } from '../../support/random.ts';
import { at } from '../../support/served.ts';
import { CAMPAIGNS, contextOf } from './campaigns.ts';
import { Holders } from './holders.ts';

export const REQUESTS_A_SECOND = 100;

/** A server that cannot keep up gets its requests late, and not an ever longer queue. */
const MOST_IN_FLIGHT = 200;

/** At once, while it is held, after its hold has ended, after its id is forgotten, and never. */
const OUTCOME_DELAYS_MS = [0, 0, 0, 0, 0, 5_000, 5_000, 20_000, 60_000, null];

/** Primes, so that each campaign has its turn. */
const [READ_EVERY, CHANGE_EVERY] = [101, 997];
const BID_EVERY = 5;

const MOST_TRIES = 10;

/** After one of these answers, the call may not have taken effect. */
const hasFailed = ({ status }) => typeof status !== 'number' || status === 408 || status === 429 || status >= 500;
const FAILURES_PRINTED = 20;

export class Traffic {
  sent = 0;
  decided = 0;
  failed = 0;
  /** The longest from when a request was due to its decision. */
  longestWaitMs = 0;
  holders = new Holders();
  /** How many calls had each result, such as `decisions cap` or `outcomes 409`. */
  results = {};
  random = randomFrom(1, 'soak');
  inFlight = new Set();

  constructor(server) {
    this.server = server;
  }

  /** Sends every request of so many minutes, even if that takes longer. */
  async run(minutes) {
    for (const { settings } of CAMPAIGNS) await this.server.send('/v1/campaigns', settings);
    await this.holders.open(this.server.url);
    this.beganMs = performance.now();
    for (let turn = 0; turn < 60 * minutes * REQUESTS_A_SECOND; turn++) {
      const lateMs = this.lateMs(turn);
      if (lateMs < 0) await sleep(-lateMs);
      while (this.inFlight.size >= MOST_IN_FLIGHT) await Promise.race(this.inFlight);
      const campaign = CAMPAIGNS[turn % CAMPAIGNS.length];
      void this.decide(campaign, turn);
      if (turn % BID_EVERY === 0) this.holders.bid(turn);
      if (turn % READ_EVERY === 0) void this.read(campaign, turn);
      if (turn % CHANGE_EVERY === 0) void this.change(campaign, turn);
    }
    this.hasEnded = true;
    await Promise.all([...this.inFlight, this.holders.close()]);
    // The last answers are counted a few promises later.
    await sleep(0);
  }

  get elapsedMs() {
    return performance.now() - this.beganMs;
  }

  lateMs(turn) {
    return this.elapsedMs - (1000 * turn) / REQUESTS_A_SECOND;
  }

  /** Gives the body of an answer that succeeded. A call that gets 429 is sent again, as the manual says. */
  async call(kind, path, body) {
    if (this.hasEnded) return null;
    const asked = this.ask(kind, path, body);
    this.inFlight.add(asked);
    return asked.finally(() => this.inFlight.delete(asked));
  }

  async ask(kind, path, body, tries = 1) {
    const answer = await this.server
      .ask(body ? 'POST' : 'GET', path, body)
      .catch((error) => ({ status: 'unanswered', body: String(error.cause ?? error) }));
    const result = `${kind} ${answer.body?.reason ?? answer.body?.code ?? answer.status}`;
    this.results[result] = (this.results[result] ?? 0) + 1;
    if (answer.status === 429 && tries < MOST_TRIES)
      return sleep(1000 * answer.headers.get('retry-after')).then(() => this.ask(kind, path, body, tries + 1));
    if (hasFailed(answer) && ++this.failed <= FAILURES_PRINTED)
      console.log(new Date().toISOString(), path, answer.status, JSON.stringify(answer.body));
    return answer.status === 200 ? answer.body : null;
  }

  post({ settings, time }, route, body) {
    return this.call(route, at(settings.id, route), { ...body, time: time?.(this.elapsedMs) });
  }

  async decide(campaign, turn) {
    const { random } = this;
    const request = { id: `request-${turn}`, context: contextOf(turn, random), ...campaign.request?.(random) };
    this.sent++;
    const decision = await this.post(campaign, 'decisions', request);
    if (!decision) return;
    this.decided++;
    this.longestWaitMs = Math.max(this.longestWaitMs, this.lateMs(turn));
    if (random.chance(0.02)) await this.post(campaign, 'decisions', request);
    const delayMs = random.pick(OUTCOME_DELAYS_MS);
    const isGranted = decision.action !== null && decision.action !== 'void';
    if (!campaign.outcome || delayMs === null || !(isGranted || campaign.settings.feedback === 'full')) return;
    await sleep(delayMs, undefined, { ref: false });
    await this.post(campaign, 'outcomes', { id: request.id, ...campaign.outcome(random, decision) });
  }

  read({ settings: { id } }, turn) {
    const balance = `${at(id, 'balance')}?user=user-${turn}`;
    return this.call('reads', this.random.pick([balance, balance, at(id), '/v1/campaigns', '/metrics', '/']));
  }

  async change(campaign, turn) {
    const { budget } = campaign.settings.resources.usd;
    await this.post(campaign, 'revise', {
      resources: { usd: { budget: (budget * (1 + (turn % 2) / 10)).toFixed(3) } },
    });
    await this.post(campaign, 'adjust', { cost: { usd: '0.001' }, context: contextOf(turn, this.random) });
  }
}
