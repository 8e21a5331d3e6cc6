/**
 * The ledger's rules, written as plainly as possible and sharing no code with the services: lists that are searched,
 * and balances that are summed afresh. It knows only the traffic that the tests generate. Amounts are in cents.
 */
import { Caps } from './caps.ts';

const MINUTE = 60_000;
const YEAR = 366 * 1440 * MINUTE;
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const cents = (text) => (/^-?\d+\.\d\d$/.test(text) ? Number(text.replace('.', '')) : NaN);
const minutes = (text) => parseInt(text) * MINUTE;

export class Model {
  /** Every movement of money: { id, resource, units, kind, period }. */
  spend = [];
  rounds = [];
  rejected = 0;
  controls = new Map();
  status = 'running';
  stoppingTime = null;
  retired = false;
  closedAt = null;

  period = 1;
  /** The periods before it: { budget, carried, ceiling, stoppingTime }. */
  ended = [];

  /** The costs that are kept to tell a repeat by: { id, cost, time }. */
  bills = [];

  constructor(open) {
    this.open = open;
    this.file = JSON.parse(open.settings);
    this.memoryMs = Math.max(minutes(this.file.rememberFor), minutes(this.file.outcomeTimeout));
    this.takesUnmatched = this.file.feedback !== 'upfront' && this.file.onTimeout === 'release';
    this.names = Object.keys(this.file.resources);
    this.budget = this.names.map((name) => cents(this.file.resources[name].budget));
    this.ceiling = [...this.budget];
    this.carried = this.names.map(() => 0);
    // What the next period begins with, and the caps of this one.
    this.standing = { budget: [...this.budget], caps: this.file.caps };
    this.stated = this.file.caps;
    // Ids age by requests, ticks and changes; holds age by outcomes and adjustments too.
    this.now = this.idTime = this.latest = open.time;
    const { rounds = Infinity, start, end, every } = this.file.horizon;
    const timeOf = (text) => (text ? Date.parse(`${text.replace(' ', 'T')}Z`) : Infinity);
    [this.start, this.last] = start ? [start, end].map(timeOf) : [0, rounds];
    this.end = every ? this.start + (start ? 1440 * MINUTE : every) : this.last;
    this.caps = new Caps(this.start);
    this.weights = this.file.plan.weights ?? [1, 1, 1, 1];
    this.planFrom = { at: this.start, spent: this.names.map(() => 0) };
    this.review();
  }

  spent = (r, period = this.period) =>
    sum(
      this.spend.filter((each) => each.resource === this.names[r] && each.period === period).map(({ units }) => units),
    );
  held = (r, period = this.period) =>
    sum(this.rounds.filter((each) => each.hold === 'open' && each.period === period).map(({ amounts }) => amounts[r]));
  isPaced = (r) => this.file.resources[this.names[r]].pace !== false;
  overrun = (r) => Math.max(0, this.spent(r) - this.ceiling[r]);
  amounts = (cost) => this.names.map((name) => (cost[name] === undefined ? 0 : cents(cost[name])));
  position = (rounds) => (this.file.horizon.start ? this.now : rounds);

  book(id, amounts, kind, period = this.period) {
    amounts.forEach((units, r) => units !== 0 && this.spend.push({ id, resource: this.names[r], units, kind, period }));
  }

  /** Spend outside any round. */
  charge(id, amounts, kind, context) {
    this.book(id, amounts, kind);
    this.caps.book(this.caps.touched({ ...context }), amounts[0], 0);
  }

  /** Whether the period is over for a command. One over rounds waits for a request or a revision. */
  isOver(type, time) {
    const byRounds = type === 'request' || type === 'revise' ? this.rounds.length : 0;
    const position = this.file.horizon.start ? Math.max(this.latest, this.idTime, time ?? 0) : byRounds;
    return this.status !== 'closed' && position >= this.end && this.end < this.last;
  }

  capsFor = (type, time) => (this.isOver(type, time) ? this.standing.caps : this.stated);

  renew() {
    const { budget, carried, ceiling, stoppingTime, start, end } = this;
    const share = { none: 0, all: Infinity, '25%': 0.25 }[this.file.rollover];
    const left = (r) => Math.max(0, budget[r] - this.spent(r) - this.held(r));
    this.carried = this.standing.budget.map((units, r) =>
      share > 1 ? left(r) : Math.min(left(r), Math.floor(share * units)),
    );
    this.ended.push({
      budget,
      carried,
      ceiling: ceiling.map((units, r) => units - this.carried[r]),
      stoppingTime: stoppingTime ?? this.rounds.length,
    });
    this.budget = this.standing.budget.map((units, r) => units + this.carried[r]);
    Object.assign(this, { period: this.period + 1, start: end, end: 2 * end - start, stoppingTime: null });
    Object.assign(this, { ceiling: [...this.budget], stated: this.standing.caps });
    this.planFrom = { at: this.start, spent: this.names.map(() => 0) };
  }

  /** Every command that is neither refused outright nor a repeat begins the periods and windows that are due. */
  turn({ type, time }) {
    if (this.isOver(type, time)) {
      if (this.file.horizon.start) this.pass(this.end);
      while (this.isOver(type, time)) this.renew();
      this.pass(this.file.horizon.start ? this.start : null);
    }
    this.caps.turn(this.stated, this.period, Math.max(this.latest, this.idTime, time ?? 0));
  }

  review() {
    this.names.forEach((_, r) => {
      this.ceiling[r] = Math.max(this.budget[r], Math.min(this.ceiling[r], this.spent(r) + this.held(r)));
      if (this.budget[r] - this.spent(r) < 300) this.stoppingTime ??= this.rounds.length;
    });
  }

  timeOut(round) {
    round.hold = this.file.onTimeout;
    if (round.hold !== 'charge') return;
    this.book(round.id, round.amounts, 'timeout', round.period);
    this.caps.book(round.accounts, round.amounts[0], 1);
  }

  isDue = (round, time) => round.hold === 'open' && time - round.time >= minutes(this.file.outcomeTimeout);

  pass(time) {
    this.now = Math.max(this.now, time ?? 0);
    for (const round of this.rounds) {
      if (this.isDue(round, this.now)) this.timeOut(round);
    }
    this.review();
  }

  /** The rounds whose ids are known at a time. They are forgotten in order. */
  remembered(time) {
    const latest = this.rounds.slice(-this.file.rememberCount);
    const first = latest.findIndex((round) => Math.max(this.idTime, time ?? 0) - round.idTime < this.memoryMs);
    return first < 0 ? [] : latest.slice(first);
  }

  isStale = (round, time) => !this.remembered(time).includes(round);
  known = (id) => this.remembered().find((round) => round.id === id);

  hear(round, { cost, won, reward, options }) {
    const kinds = Object.entries({ cost: cost ?? won, reward, options }).flatMap(([kind, value]) =>
      value === null ? [] : kind,
    );
    if (kinds.some((kind) => !round.heard?.includes(kind))) round.idTime = Math.max(this.idTime, this.latest);
    round.heard = [...(round.heard ?? []), ...kinds];
  }

  unmatched({ id, time, cost }) {
    if (!cost) return false;
    const amounts = this.amounts(cost);
    const age = (bill) => Math.max(this.now, time ?? 0) - bill.time;
    const bill = this.bills
      .slice(-this.file.rememberCount)
      .findLast((each) => each.id === id && age(each) < this.memoryMs);
    if (bill) return same(bill.cost, amounts);
    if (!this.takesUnmatched || sum(amounts) === 0) return false;
    this.pass(time);
    this.charge(id, amounts, 'unmatched');
    this.bills.push({ id, cost: amounts, time: this.now });
    return true;
  }

  passAndAge(time) {
    this.idTime = Math.max(this.idTime, time ?? 0);
    this.pass(time);
  }

  weightUpTo(position) {
    const quarter = (this.end - this.start) / 4;
    return sum(
      this.weights.map((weight, slot) => weight * Math.min(1, Math.max(0, (position - this.start) / quarter - slot))),
    );
  }

  allowedByPlan(r) {
    if (!this.file.maxAhead || !this.isPaced(r)) return Infinity;
    const { at, spent } = this.planFrom;
    const share =
      (this.weightUpTo(this.position(this.rounds.length + 1)) - this.weightUpTo(at)) /
      (this.weightUpTo(this.end) - this.weightUpTo(at));
    return Math.floor(spent[r] + Math.max(0, this.budget[r] - spent[r]) * share + this.budget[r] / 8 + 1e-7);
  }

  fullCap = ({ amounts, accounts = [] }) =>
    accounts.find((each) => this.caps.size(each, amounts) > this.caps.room(each))?.cap;

  obstacle(candidate) {
    const { amounts } = candidate;
    const slot = Math.floor((4 * (this.position(this.rounds.length) - this.start)) / (this.end - this.start));
    const any = (test) => amounts.some((units, r) => units > 0 && test(units, r));
    if (any((_, r) => this.isPaced(r) && this.weights[slot] === 0 && this.file.preset !== 'paper'))
      return 'closed-slot';
    if (any((units, r) => this.spent(r) + units > this.budget[r])) return 'budget';
    if (this.fullCap(candidate)) return 'cap';
    if (any((units, r) => this.spent(r) + this.held(r) + units > this.budget[r])) return 'held';
    return any((units, r) => this.spent(r) + this.held(r) + units > this.allowedByPlan(r)) ? 'ahead' : null;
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
    const left = Math.min(this.budget[0], this.allowedByPlan(0)) - this.spent(0) - this.held(0);
    return [Math.min(bid, cap, Math.max(1, Math.min(left, ...accounts.filter(this.caps.isMoney).map(this.caps.room))))];
  }

  /** `choice` is the learner's part, the one thing taken from the real run. */
  decide(request, { candidates, voidRank, voidProbability, draw }) {
    const none = { action: 'void', amounts: [], probability: voidProbability };
    if (this.stateReason()) return { ...none, probability: 1, reason: this.stateReason() };
    const ranked = candidates.map((candidate) => {
      const accounts = this.caps.touched({ ...request.context, action: candidate.action });
      return { ...candidate, accounts, amounts: this.most(request, candidate, accounts) };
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
      refusedBy: this.obstacle(wanted) === 'cap' ? this.fullCap(wanted) : null,
      reason: this.obstacle(wanted) ?? (wanted === none ? 'declined' : 'chosen'),
    };
  }

  request(request, choiceOf) {
    const { id, time, options, actions, maxCost, reward, context } = request;
    const content = [options, actions, maxCost, reward, context];
    const earlier = this.known(id);
    if (earlier && !this.isStale(earlier, time)) return same(earlier.content, content);
    if (Caps.lacks(this.capsFor('request', time), context)) return false;
    this.turn(request);
    this.passAndAge(time);
    for (const old of this.rounds) if (old.id === id && old.hold === 'open') this.timeOut(old);
    for (const bill of this.bills) if (bill.id === id) bill.id = null;
    this.review();
    const round = {
      id,
      content,
      period: this.period,
      time: this.now,
      idTime: Math.max(this.idTime, this.latest),
      ...this.decide(request, choiceOf(this.rounds.length + 1)),
    };
    if (round.action !== 'void' && options) {
      this.book(id, round.amounts, 'settle');
      this.caps.book(round.accounts, round.amounts[0], 1);
      Object.assign(round, {
        cost: round.amounts,
        reward: options.find(({ action }) => action === round.action).reward,
      });
    } else if (round.action !== 'void') Object.assign(round, { hold: 'open', value: reward });
    for (const account of round.accounts ?? []) account.grants.push(round);
    this.rounds.push(round);
    return true;
  }

  /** What an outcome says of the granted action. */
  told(round, { cost, reward, won, options }) {
    if (this.file.feedback === 'auction') {
      const price = won === false ? null : this.amounts(cost ?? options[0].cost);
      return price && (cost || round.amounts[0] > price[0])
        ? { cost: price, reward: round.reward ?? round.value }
        : { cost: [0], reward: 0, lost: true };
    }
    const own = options && (options.find(({ action }) => action === round.action) ?? { cost: {}, reward: 0 });
    return own ? { cost: this.amounts(own.cost), reward: own.reward } : { cost: cost && this.amounts(cost), reward };
  }

  outcome(outcome) {
    const { id, time, cost, action, options } = outcome;
    if ((cost && this.amounts(cost).some((units) => !(units >= 0))) || (this.file.feedback === 'full' && !options))
      return false;
    this.turn(outcome);
    this.latest = Math.max(this.latest, time ?? 0);
    if (this.known(id) && this.isStale(this.known(id), time)) this.passAndAge(time);
    const known = this.known(id);
    if (known) this.hear(known, outcome);
    const round = known ?? this.rounds.find((each) => each.id === id && each.hold === 'open');
    if (!round) return this.unmatched(outcome);
    if (action && action !== round.action) return false;
    if (round.action === 'void' && (outcome.reward > 0 || (cost && sum(this.amounts(cost)) > 0))) return false;
    const { lost, ...facts } = round.action === 'void' ? {} : this.told(round, outcome);
    const told = Object.entries({ ...facts, options }).filter(([, value]) => value !== null);
    if (told.some(([key, value]) => key in round && !same(round[key], value))) return false;
    const news = Object.fromEntries(told.filter(([key]) => !(key in round)));
    const toBook = () => news.cost.map((units, r) => units - (round.hold === 'charge' ? round.amounts[r] : 0));
    if (news.cost && round.period === this.period && toBook().some((units, r) => this.spent(r) + units < 0))
      return false;
    if (Object.keys(news).length > 0) this.pass(time);
    if (news.cost) this.book(id, toBook(), round.hold === 'open' ? 'settle' : 'correction', round.period);
    if (news.cost) this.caps.book(round.accounts, toBook()[0], Number(!lost) - Number(round.hold === 'charge'));
    if (news.cost && sum(news.cost) > 0 && (!known || this.takesUnmatched))
      this.bills.push({ id, cost: news.cost, time: this.now });
    Object.assign(round, news, news.cost && { hold: 'settled' });
    return true;
  }

  revise({ resources, caps = {}, thisPeriodOnly }) {
    const changed = (before = {}) =>
      Object.fromEntries(
        Object.keys({ ...before, ...caps }).flatMap((name) =>
          caps[name] === null ? [] : [[name, { ...before[name], ...caps[name] }]],
        ),
      );
    this.stated = changed(this.stated);
    if (resources) this.budget = this.budget.with(0, cents(resources.usd.budget) + this.carried[0]);
    if (!thisPeriodOnly) this.standing.caps = changed(this.standing.caps);
    if (!thisPeriodOnly && resources) this.standing.budget[0] = cents(resources.usd.budget);
    this.planFrom = { at: this.position(this.rounds.length), spent: this.names.map((_, r) => this.spent(r)) };
    this.caps.turn(this.stated, this.period, Math.max(this.latest, this.idTime));
  }

  control(command) {
    const { type, id, time, cost, settings, context } = command;
    const content = [type, cost, settings, context];
    if (this.controls.has(id)) return same(this.controls.get(id), content);
    if (this.status === 'closed' && type !== 'adjust' && type !== 'close') return false;
    if (JSON.parse(settings)?.caps?.z === null && !this.stated?.z) return false;
    this.controls.set(id, content);
    this.turn(command);
    if (type === 'adjust') {
      this.latest = Math.max(this.latest, time ?? 0);
      const due = this.rounds.filter(
        (round) => round.period === this.period && this.isDue(round, time) && this.file.onTimeout === 'charge',
      );
      if (this.spent(0) + sum(due.map(({ amounts }) => amounts[0])) + cents(cost.usd) < 0) return false;
      this.pass(time);
      this.charge(id, this.amounts(cost), 'adjust', context);
      return true;
    }
    this.passAndAge(time);
    if (type === 'close') this.closedAt ??= this.idTime;
    if (type === 'revise') this.revise(JSON.parse(settings));
    else this.status = { pause: 'paused', resume: 'running', close: 'closed' }[type];
    return true;
  }

  tick(command) {
    this.turn(command);
    this.passAndAge(command.time);
    const lingerMs = Math.max(minutes(this.file.rememberFor), minutes(this.file.outcomeTimeout));
    this.retired =
      this.closedAt !== null &&
      this.idTime - this.closedAt >= lingerMs &&
      !this.rounds.some(({ id }) => this.known(id));
    if (this.retired) for (const round of this.rounds) if (round.hold === 'open') this.timeOut(round);
    return true;
  }

  periodRows(r) {
    return [...this.ended, { ...this, stoppingTime: this.stoppingTime ?? this.rounds.length }].map(
      ({ budget, carried, ceiling, stoppingTime }, index) => {
        const [spent, held] = [this.spent(r, index + 1), this.held(r, index + 1)];
        return {
          budget: budget[r] - carried[r],
          carried: carried[r],
          spent,
          held,
          overrun: Math.max(0, spent - ceiling[r]),
          stoppingTime,
        };
      },
    );
  }

  step(command, choiceOf) {
    if (command.type === 'open') return;
    const handle = { request: this.request, outcome: this.outcome, tick: this.tick }[command.type] ?? this.control;
    const accepted = this.retired
      ? command.type === 'tick'
      : command.time - this.idTime <= YEAR && handle.call(this, command, choiceOf);
    if (!accepted) this.rejected++;
    this.review();
  }
}
