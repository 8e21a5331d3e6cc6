/** How the model takes an outcome. */
import { Requests } from './requests.ts';
import { same, sum } from './units.ts';

export class Outcomes extends Requests {
  hear(round, { cost, won, reward, options }) {
    const payment = won || (cost && sum(this.amounts(cost))) || null;
    const kinds = Object.entries({ cost: cost ?? won, payment, reward, options }).flatMap(([kind, value]) =>
      value === null ? [] : kind,
    );
    if (kinds.some((kind) => !round.heard?.includes(kind))) round.idTime = Math.max(this.idTime, this.latest);
    round.heard = [...(round.heard ?? []), ...kinds];
  }

  unmatched({ id, time, cost, won, at, context, action }) {
    const [amounts, bill] = [cost ? this.amounts(cost) : [0], this.memory.billOf(id)];
    if (bill && (cost || won !== null)) return sum(amounts) === 0 || same(bill.cost, amounts);
    const now = Math.max(this.now, time ?? 0);
    const wasNeverAsked = at !== null && Math.min(at, now) > Math.max(this.memory.forgottenAt, now - this.memoryMs);
    if (sum(amounts) === 0 || !(this.takesUnmatched || wasNeverAsked)) return false;
    this.pass(time);
    const done = action ?? (context && this.file.feedback === 'auction' ? 'take' : undefined);
    this.charge(id, amounts, 'unmatched', { ...context, action: done }, at === null ? at : Math.min(at, now));
    this.memory.bills.push({ id, cost: amounts, time: this.now, isUnmatched: true });
    return true;
  }

  /** What an outcome says of the granted action. A reward that only follows from the cost is `assumed`. Null for a win with no price. */
  told(round, { cost, reward, won, options }) {
    if (this.file.feedback === 'auction') {
      const price = cost ?? options?.[0].cost;
      if (won === null && !price) return { cost: null, reward };
      if (!(won ?? (cost || round.amounts[0] > this.amounts(price)[0])))
        return { cost: [0], reward: 0, assumed: true, lost: true };
      const bid = sum(round.cost ?? []) > 0 ? round.cost : round.amounts;
      const paid = round.paysBid && !cost ? bid : price && this.amounts(price);
      return paid ? { cost: paid, reward: round.value, assumed: true, lost: false } : null;
    }
    const own = options ? (options.find(({ action }) => action === round.action) ?? { cost: {}, reward: 0 }) : null;
    const facts = own
      ? { cost: this.amounts(own.cost), reward: own.reward }
      : { cost: cost && this.amounts(cost), reward };
    return { ...facts, assumed: facts.reward === 0 && facts.cost && sum(facts.cost) === 0 };
  }

  /** What is new in it, or null if it conflicts with what is known. */
  newsIn(round, outcome) {
    const { options } = outcome;
    if (options && round.options && !same(options, round.options)) return null;
    const news = options && !round.options ? { options } : {};
    if (round.action === 'void') return news;
    const told = this.told(round, outcome);
    if (!told) return null;
    const { cost, reward, assumed, lost } = told;
    const [pays, hasPaid] = [cost && sum(cost) > 0, round.cost && (sum(round.cost) > 0 || !round.hold)];
    if (cost && !pays && hasPaid && round.hold) return news;
    const replaces = round.cost && !hasPaid && (pays || (round.lost && lost === false));
    if (cost && round.cost && !replaces && !same(cost, round.cost)) return null;
    if (cost && (replaces || !round.cost)) Object.assign(news, { cost, lost });
    if (reward === null || (assumed && (round.isStated || (round.reward !== undefined && !news.cost)))) return news;
    if (!round.isStated || (replaces && reward !== round.reward)) return { ...news, reward, isStated: !assumed };
    return reward === round.reward ? news : null;
  }

  outcome(outcome) {
    const { id, time, cost, action, options, at, context } = outcome;
    if ((cost && this.amounts(cost).some((units) => !(units >= 0))) || (this.file.feedback === 'full' && !options))
      return false;
    const isStale = this.memory.find(id) && this.isStale(this.memory.find(id), time);
    if (isStale) this.forget(time);
    this.turn(outcome);
    this.latest = Math.max(this.latest, time ?? 0);
    if (isStale) this.passAndAge(time);
    const known = this.memory.find(id);
    if (known) this.hear(known, outcome);
    const round = known ?? this.memory.lingering(id, Math.max(this.now, time ?? 0));
    if (!round || round.reason === 'reported') return this.unmatched(outcome);
    if (action && action !== round.action && at === null && !context) return false;
    if (round.action === 'void' && (outcome.won || outcome.reward > 0 || (cost && sum(this.amounts(cost)) > 0)))
      return false;
    const news = this.newsIn(round, outcome);
    if (!news) return false;
    const toBook = () => news.cost.map((units, r) => units - (round.hold === 'charge' ? round.amounts[r] : 0));
    if (news.cost && round.period === this.period && toBook().some((units, r) => this.spent(r) + units < 0))
      return false;
    if (Object.keys(news).length > 0) this.pass(time);
    if (news.cost) {
      const wasCounted = round.cost ? !round.lost : round.hold === 'charge';
      this.book(id, toBook(), round.hold === 'open' ? 'settle' : 'correction', round);
      this.caps.book(round.accounts, toBook()[0], Number(!news.lost) - Number(wasCounted));
      if (!known && sum(news.cost) > 0) this.memory.bills.push({ id, cost: news.cost, time: this.now });
    }
    Object.assign(round, news, news.cost && { hold: 'settled' });
    return true;
  }
}
