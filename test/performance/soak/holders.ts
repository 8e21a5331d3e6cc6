/** Two bidders that decide from leases of one more campaign, and count what they decided and paid. */
import { connect } from '../../../services/cli/dist/index.js';
import { randomFrom } from '../../support/random.ts';
import { LEASED } from './campaigns.ts';

export class Holders {
  decided = 0;
  paidUnits = 0;
  rejectedOutcomes = 0;
  random = randomFrom(1, 'holders');

  async open(url) {
    this.client = await connect({ url, onRejectedOutcome: () => this.rejectedOutcomes++ });
    await this.client.open(LEASED);
    this.holders = await Promise.all(['first', 'second'].map((name) => this.client.lease([LEASED.id], { name })));
  }

  /** Half of the bids win. The others are never reported, and time out. */
  bid(turn) {
    const holder = this.random.pick(this.holders);
    const { id, action, bid } = holder.decide(LEASED.id, { id: `bid-${turn}`, reward: this.random.next() });
    this.decided++;
    if (action === 'void' || this.random.chance(0.5)) return;
    holder.report(LEASED.id, { id, cost: { usd: bid } });
    this.paidUnits += Math.round(1e6 * bid);
  }

  close() {
    return this.client.disconnect();
  }
}
