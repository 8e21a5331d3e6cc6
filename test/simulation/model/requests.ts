/** How the model decides a request. */
import { Books } from './books.ts';
import { Caps } from './caps.ts';
import { cents, same, sum } from './units.ts';

export class Requests extends Books {
  allowedByPlan(r, { paced }) {
    if (!this.file.maxAhead || !this.isPaced(r) || paced === false) return Infinity;
    return Math.floor(this.plannedBy(r, this.position(this.rounds.length + 1)) + this.budget[r] / 8 + 1e-7);
  }

  roomIn = (account) => (this.caps.isShut(account, this.now) ? -1 : this.caps.room(account));
  fullCap = ({ amounts, accounts = [] }) => accounts.find((each) => this.caps.size(each, amounts) > this.roomIn(each));

  /** The key that refuses a candidate, as a decision tells of it. */
  limitOf(candidate) {
    const full = this.fullCap(candidate);
    return { cap: full.cap, key: full.key, max: this.caps.max(full), remaining: Math.max(0, this.roomIn(full)) };
  }

  obstacle(candidate) {
    const { amounts, paced } = candidate;
    const slot = Math.floor((4 * (this.position(this.rounds.length) - this.start)) / (this.end - this.start));
    const any = (test) => amounts.some((units, r) => units > 0 && test(units, r));
    if (paced !== false && any((_, r) => this.isPaced(r) && this.weights[slot] === 0 && this.file.preset !== 'paper'))
      return 'closed-slot';
    if (any((units, r) => this.spent(r) + units > this.budget[r])) return 'budget';
    if (this.fullCap(candidate)) return 'cap';
    if (any((units, r) => this.spent(r) + this.held(r) + units > this.budget[r])) return 'held';
    return any((units, r) => this.spent(r) + this.held(r) + units > this.allowedByPlan(r, candidate)) ? 'ahead' : null;
  }

  stateReason() {
    const position = this.position(this.rounds.length);
    if (this.status === 'closed') return 'closed';
    if (position >= this.last) return 'ended';
    if (position < this.start) return 'not-started';
    if (this.status === 'paused') return 'paused';
    return this.file.preset === 'paper' && this.stoppingTime !== null ? 'stopped' : null;
  }

  /** The most that an action could take, worked out from the request and not from the learner's word. */
  most(request, { action, cost: [bid] }, accounts) {
    if (request.options) return this.amounts(request.options.find((option) => option.action === action).cost);
    const cap = Math.min({ b: 200, c: 100 }[action] ?? 300, request.maxCost ? cents(request.maxCost.usd) : Infinity);
    if (this.file.feedback !== 'auction') return this.names.map((_, r) => (r === 0 ? cap : 300));
    const left = Math.min(this.budget[0], this.allowedByPlan(0, request)) - this.spent(0) - this.held(0);
    const least = Math.max(1, cents(request.floor ?? '0.00'));
    return [
      Math.min(bid, cap, Math.max(least, Math.min(left, ...accounts.filter(this.caps.isMoney).map(this.roomIn)))),
    ];
  }

  /** `choice` is the learner's part, the one thing taken from the real run. */
  decide(request, { candidates, voidRank, voidProbability, draw }) {
    const none = { action: 'void', amounts: [], probability: voidProbability };
    if (this.stateReason()) return { ...none, probability: 1, reason: this.stateReason() };
    const ranked = candidates.map((candidate) => {
      const accounts = this.caps.touched({ ...request.context, action: candidate.action });
      return { ...candidate, paced: request.paced, accounts, amounts: this.most(request, candidate, accounts) };
    });
    const fallback = ranked.slice(0, voidRank).find((each) => !this.obstacle(each)) ?? none;
    const resultOf = (wanted) => (this.obstacle(wanted) ? fallback : wanted);
    const wanted =
      ranked.find((_, i) => draw < sum(ranked.slice(0, i + 1).map(({ probability }) => probability))) ?? none;
    const { action, amounts, accounts } = resultOf(wanted);
    const probability = sum(
      [...ranked, none].filter((each) => resultOf(each).action === action).map((each) => each.probability),
    );
    return {
      action,
      amounts,
      probability,
      accounts,
      refusedBy: this.obstacle(wanted) === 'cap' ? this.limitOf(wanted) : null,
      reason: this.obstacle(wanted) ?? (wanted === none ? 'declined' : 'chosen'),
    };
  }

  request(request, choiceOf) {
    const { id, time, options, actions, maxCost, reward, context } = request;
    const [floor, paysBid] = [cents(request.floor ?? '0.00'), request.auction === 'first-price'];
    const content = [options, actions, maxCost, reward, context, request.paced !== false, floor, paysBid];
    const earlier = this.memory.find(id);
    if (earlier && !this.isStale(earlier, time)) return same(earlier.content, content);
    if (Caps.lacks(this.capsFor('request', time), context)) return false;
    this.forget(time);
    this.turn(request);
    this.passAndAge(time);
    for (const old of this.rounds) if (old.id === id && old.hold === 'open') this.timeOut(old);
    const bill = this.memory.billOf(id);
    const isResent = time !== null && this.now - time >= this.memoryMs;
    const isReported = bill && (isResent || (bill.isUnmatched && this.now - bill.time < this.memoryMs));
    if (bill && !isReported) bill.isCancelled = true;
    this.review();
    const round = {
      id,
      content,
      floor,
      paysBid,
      period: this.period,
      time: this.now,
      idTime: Math.max(this.idTime, this.latest),
      ...(isReported
        ? { action: 'void', amounts: [], probability: 1, reason: 'reported' }
        : this.decide(request, choiceOf(this.rounds.length + 1))),
    };
    if (round.action !== 'void' && options) {
      this.book(id, round.amounts, 'settle', round);
      this.caps.book(round.accounts, round.amounts[0], 1);
      Object.assign(round, {
        cost: round.amounts,
        isStated: true,
        reward: options.find(({ action }) => action === round.action).reward,
      });
    } else if (round.action !== 'void') Object.assign(round, { hold: 'open', value: reward });
    for (const account of round.accounts ?? []) account.grants.push(round);
    this.rounds.push(round);
    return true;
  }
}
