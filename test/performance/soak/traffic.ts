/** Steady traffic over HTTP: requests, retries, outcomes that are prompt, late or lost, changes and reads. */
import { setTimeout as sleep } from 'node:timers/promises';
import { randomFrom } from '../../support/random.ts';
import { at } from '../../support/served.ts';
import { CAMPAIGNS, contextOf } from './campaigns.ts';

export const REQUESTS_A_SECOND = 100;

/** A server that cannot keep up gets fewer requests, which fails the run, and not an ever longer queue. */
const MOST_IN_FLIGHT = 200;

/** At once, while it is held, after its hold has ended, after its id is forgotten, and never. */
const OUTCOME_DELAYS_MS = [0, 0, 0, 0, 0, 5_000, 5_000, 20_000, 60_000, null];

/** Primes, so that each campaign has its turn. */
const [READ_EVERY, CHANGE_EVERY] = [101, 997];

export class Traffic {
  decided = 0;
  /** How many calls had each result, such as `decisions cap` or `outcomes 409`. */
  results = {};
  random = randomFrom(1, 'soak');
  inFlight = new Set();

  constructor(server) {
    this.server = server;
  }

  async run(forMs) {
    for (const { settings } of CAMPAIGNS) await this.server.send('/v1/campaigns', settings);
    this.beganMs = performance.now();
    for (let turn = 0; this.elapsedMs < forMs; turn++) {
      const waitMs = (1000 * turn) / REQUESTS_A_SECOND - this.elapsedMs;
      if (waitMs > 0) await sleep(waitMs);
      while (this.inFlight.size >= MOST_IN_FLIGHT) await Promise.race(this.inFlight);
      const campaign = CAMPAIGNS[turn % CAMPAIGNS.length];
      void this.decide(campaign, turn);
      if (turn % READ_EVERY === 0) void this.read(campaign, turn);
      if (turn % CHANGE_EVERY === 0) void this.change(campaign, turn);
    }
    this.hasEnded = true;
    await Promise.all(this.inFlight);
  }

  get elapsedMs() {
    return performance.now() - this.beganMs;
  }

  /** Gives the body of an answer that succeeded. */
  async call(kind, path, body) {
    if (this.hasEnded) return null;
    const asked = this.server.ask(body ? 'POST' : 'GET', path, body).catch(() => ({ status: 'unanswered' }));
    this.inFlight.add(asked);
    const answer = await asked;
    this.inFlight.delete(asked);
    const result = `${kind} ${answer.body?.reason ?? answer.body?.code ?? answer.status}`;
    this.results[result] = (this.results[result] ?? 0) + 1;
    return answer.status === 200 ? answer.body : null;
  }

  post({ settings, time }, route, body) {
    return this.call(route, at(settings.id, route), { ...body, time: time?.(this.elapsedMs) });
  }

  async decide(campaign, turn) {
    const { random } = this;
    const request = { id: `request-${turn}`, context: contextOf(turn, random), ...campaign.request?.(random) };
    const decision = await this.post(campaign, 'decisions', request);
    if (!decision) return;
    this.decided++;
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
