/**
 * The ledger's rules, written as plainly as possible and sharing no code with the services: lists that are searched,
 * and balances that are summed afresh. It knows only the traffic that the tests generate. Amounts are in cents.
 */
import { Caps } from './caps.ts';
import { Memory } from './memory.ts';

const MINUTE = 60_000;
const YEAR = 366 * 1440 * MINUTE;
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const cents = (text) => (/^-?\d+\.\d\d$/.test(text) ? Number(text.replace('.', '')) : NaN);
const budgetsOf = ({ own, carried }) => own.map((units, r) => units && Math.max(0, units + carried[r]));
const minutes = (text) => parseInt(text) * MINUTE;

export class Model {
  /** Every movement of money: { id, resource, units, kind, period }, and the time of its request. */
  spend = [];
  rounds = [];
  rejected = 0;
  controls = new Map();
  status = 'running';
  stoppingTime = null;
  retired = false;
  closedAt = null;

  period = 1;
  /** The periods before it, as each ended, and what each now carries. */
  ended = [];

  constructor(open) {
    this.open = open;
    this.file = JSON.parse(open.settings);
    this.memoryMs = Math.max(minutes(this.file.rememberFor), minutes(this.file.outcomeTimeout));
    this.memory = new Memory(this.rounds, this.file, this.memoryMs);
    this.takesUnmatched = this.file.feedback !== 'upfront' && this.file.onTimeout === 'release';
    this.names = Object.keys(this.file.resources);
    this.own = this.names.map((name) => cents(this.file.resources[name].budget));
    this.budget = this.own;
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
    this.replan(this.start, this.carried);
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

  book(id, amounts, kind, { period, time }) {
    amounts.forEach((units, r) => {
      if (units !== 0) this.spend.push({ id, resource: this.names[r], units, kind, period, time });
    });
  }

  periodAt(time) {
    const index = time === null ? -1 : this.ended.findIndex(({ endTime }) => time < endTime);
    return index < 0 ? this.period : index + 1;
  }

  replan(at, spent) {
    this.planFrom = { at, spent, budget: this.budget };
    this.planned = this.budget;
  }

  /** Spend outside any round. */
  charge(id, amounts, kind, context, at) {
    const when = { period: this.periodAt(at), time: at ?? this.now };
    this.book(id, amounts, kind, when);
    const isGrant = ({ actions }) => kind === 'unmatched' && (!actions || context?.action);
    const counts = (cap) => (cap.resource ? amounts[0] !== 0 : isGrant(cap));
    this.caps.book(this.caps.touched({ ...context }, counts, at === null ? null : when), amounts[0], 1);
  }

  /** Whether the period is over for a command. One over rounds waits for a request or a revision. */
  isOver(type, time) {
    const byRounds = type === 'request' || type === 'revise' ? this.rounds.length : 0;
    const position = this.file.horizon.start ? Math.max(this.latest, this.idTime, time ?? 0) : byRounds;
    return this.status !== 'closed' && position >= this.end && this.end < this.last;
  }

  capsFor = (type, time) => (this.isOver(type, time) ? this.standing.caps : this.stated);

  renew(time) {
    const { own, budget, carried, ceiling, stoppingTime, start, end } = this;
    const share = { none: 0, all: Infinity, '25%': 0.25 }[this.file.rollover];
    const left = own.map((units, r) => units + carried[r] - this.spent(r) - this.held(r));
    // What was committed before a budget was lowered is no overrun.
    const forgiven = left.map((units, r) => Math.max(0, Math.min(-units, ceiling[r] - budget[r])));
    const passed = this.standing.budget.map((units, r) =>
      share === 0 ? 0 : Math.min(left[r] + forgiven[r], share > 1 ? Infinity : Math.floor(share * units)),
    );
    this.ended.push({
      ...{ own, carried, forgiven, passed, stoppingTime: stoppingTime ?? this.rounds.length },
      endTime: this.file.horizon.start ? end : Math.max(this.now, time ?? 0),
      margin: ceiling.map((units, r) => Math.max(units, passed[r]) - budget[r]),
    });
    [this.own, this.carried] = [[...this.standing.budget], passed];
    this.budget = budgetsOf(this);
    Object.assign(this, { period: this.period + 1, start: end, end: 2 * end - start, stoppingTime: null });
    Object.assign(this, { ceiling: [...this.budget], stated: this.standing.caps });
    this.replan(
      this.start,
      this.names.map(() => 0),
    );
  }

  /** Each period passes on what it has left now, but no more than it did as it ended. */
  carry() {
    if (this.file.rollover === 'none') return;
    const before = this.carried;
    this.ended.forEach(({ own, carried, forgiven, passed }, index) => {
      const left = (r) => own[r] + carried[r] + forgiven[r] - this.spent(r, index + 1) - this.held(r, index + 1);
      (this.ended[index + 1] ?? this).carried = passed.map((most, r) => Math.min(left(r), Math.max(0, most)));
    });
    if (same(before, this.carried)) return;
    const budget = budgetsOf(this);
    this.ceiling = this.ceiling.map((units, r) => units + budget[r] - this.budget[r]);
    this.budget = budget;
    if (budget.every((units, r) => Math.abs(units - this.planned[r]) <= this.planned[r] / 100)) return;
    const quarter = (this.end - this.start) / 4;
    const slot = Math.max(0, Math.min(3, Math.floor((this.position(this.rounds.length) - this.start) / quarter)));
    const at = Math.max(this.planFrom.at, this.start + slot * quarter);
    this.replan(
      at,
      budget.map((units, r) => Math.min(units, Math.round(this.plannedBy(r, at)))),
    );
  }

  /** Every command that is neither refused outright nor a repeat begins the periods and windows that are due. */
  turn({ type, time }) {
    if (this.isOver(type, time)) {
      if (this.file.horizon.start) this.pass(this.end);
      while (this.isOver(type, time)) this.renew(time);
      this.pass(this.file.horizon.start ? this.start : null);
    }
    this.caps.turn(this.stated, this.period, Math.max(this.latest, this.idTime, time ?? 0));
  }

  review() {
    this.carry();
    this.names.forEach((_, r) => {
      this.ceiling[r] = Math.max(this.budget[r], Math.min(this.ceiling[r], this.spent(r) + this.held(r)));
      if (this.budget[r] - this.spent(r) < 300) this.stoppingTime ??= this.rounds.length;
    });
  }

  timeOut(round) {
    round.hold = this.file.onTimeout;
    if (round.hold !== 'charge') return;
    this.book(round.id, round.amounts, 'timeout', round);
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

  isStale = (round, time) => this.memory.isStale(round, Math.max(this.idTime, time ?? 0));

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

  /** A command forgets ids before it does anything else. */
  forget(time) {
    this.memory.forget(Math.max(this.idTime, time ?? 0), this.now);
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

  plannedBy(r, position) {
    const { at, spent, budget } = this.planFrom;
    const share = (this.weightUpTo(position) - this.weightUpTo(at)) / (this.weightUpTo(this.end) - this.weightUpTo(at));
    return spent[r] + Math.max(0, budget[r] - spent[r]) * share;
  }

  allowedByPlan(r) {
    if (!this.file.maxAhead || !this.isPaced(r)) return Infinity;
    return Math.floor(this.plannedBy(r, this.position(this.rounds.length + 1)) + this.budget[r] / 8 + 1e-7);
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

  /** What an outcome says of the granted action. A reward that only follows from the cost is `assumed`. */
  told(round, { cost, reward, won, options }) {
    if (this.file.feedback === 'auction') {
      const price = won === false ? null : (cost ?? options?.[0].cost);
      if (price === undefined) return { cost: null, reward };
      return price && (cost || round.amounts[0] > this.amounts(price)[0])
        ? { cost: this.amounts(price), reward: round.value, assumed: true, lost: false }
        : { cost: [0], reward: 0, assumed: true, lost: true };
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
    const { cost, reward, assumed, lost } = this.told(round, outcome);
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
    if (round.action === 'void' && (outcome.reward > 0 || (cost && sum(this.amounts(cost)) > 0))) return false;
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

  /** A cap on all of the money counts what its window has had, from its first whole hour. */
  catchUp({ per }) {
    const [account] = this.caps.touched({}, (cap) => cap === this.stated.w);
    const from = per === 'day' ? account.window.span * 1440 * MINUTE : -Infinity;
    const isInside = ({ period, time }) => (per ? time >= from : period === this.period);
    const spend = this.spend.filter((each) => each.resource === 'usd' && isInside(each));
    account.spent = Math.max(0, sum(spend.map(({ units }) => units)));
    account.grants = this.rounds.filter((round) => round.accounts && isInside(round));
    for (const round of account.grants) round.accounts = [...round.accounts, account];
  }

  revise({ resources, caps = {}, thisPeriodOnly }) {
    const changed = (before = {}) =>
      Object.fromEntries(
        Object.keys({ ...before, ...caps }).flatMap((name) =>
          caps[name] === null ? [] : [[name, { ...before[name], ...caps[name] }]],
        ),
      );
    const [isAdded, { own }] = [caps.w && !this.stated?.w, this];
    this.stated = changed(this.stated);
    if (resources) this.own = own.with(0, cents(resources.usd.budget));
    this.planned = this.budget = budgetsOf(this);
    if (!thisPeriodOnly) this.standing.caps = changed(this.standing.caps);
    if (!thisPeriodOnly && resources) this.standing.budget[0] = this.own[0];
    const spent = this.names.map((_, r) => this.spent(r));
    if (!same(own, this.own)) this.replan(this.position(this.rounds.length), spent);
    this.caps.turn(this.stated, this.period, Math.max(this.latest, this.idTime));
    if (isAdded) this.catchUp(caps.w);
  }

  control(command) {
    const { type, id, time, cost, settings, context, at } = command;
    const content = [type, cost, settings, context, at];
    if (this.controls.has(id)) return same(this.controls.get(id), content);
    if (this.status === 'closed' && type !== 'adjust' && type !== 'close') return false;
    if (JSON.parse(settings)?.caps?.z === null && !this.stated?.z) return false;
    this.controls.set(id, content);
    if (type !== 'adjust') this.forget(time);
    this.turn(command);
    if (type === 'adjust') {
      this.latest = Math.max(this.latest, time ?? 0);
      const period = this.periodAt(at === null ? null : Math.min(at, Math.max(this.now, time ?? 0)));
      const due = this.rounds.filter(
        (round) =>
          period === this.period &&
          round.period === period &&
          this.isDue(round, time) &&
          this.file.onTimeout === 'charge',
      );
      if (this.spent(0, period) + sum(due.map(({ amounts }) => amounts[0])) + cents(cost.usd) < 0) return false;
      this.pass(time);
      this.charge(id, this.amounts(cost), 'adjust', context, at === null ? at : Math.min(at, this.now));
      return true;
    }
    this.passAndAge(time);
    if (type === 'close') this.closedAt ??= this.idTime;
    if (type === 'revise') this.revise(JSON.parse(settings));
    else this.status = { pause: 'paused', resume: 'running', close: 'closed' }[type];
    return true;
  }

  tick(command) {
    this.forget(command.time);
    this.turn(command);
    this.passAndAge(command.time);
    this.retired = this.closedAt !== null && this.idTime - this.closedAt >= 90 * 1440 * MINUTE && !this.memory.known[0];
    if (this.retired) for (const round of this.rounds) if (round.hold === 'open') this.timeOut(round);
    return true;
  }

  periodRows(r) {
    const present = { ...this, stoppingTime: this.stoppingTime ?? this.rounds.length };
    return [...this.ended, present].map((period, index, all) => {
      const { own, carried, margin, stoppingTime } = period;
      const [spent, held] = [this.spent(r, index + 1), this.held(r, index + 1)];
      const ceiling = margin
        ? budgetsOf(period)[r] + margin[r] - Math.max(0, all[index + 1].carried[r])
        : this.ceiling[r];
      return { budget: own[r], carried: carried[r], spent, held, overrun: Math.max(0, spent - ceiling), stoppingTime };
    });
  }

  step(command, choiceOf) {
    if (command.type === 'open') return;
    const handle = { request: this.request, outcome: this.outcome, tick: this.tick }[command.type] ?? this.control;
    const accepted = this.retired
      ? command.type === 'tick'
      : command.time - this.idTime <= YEAR && handle.call(this, command, choiceOf);
    if (!accepted) this.rejected++;
    this.memory.dropBills(this.now);
    this.review();
  }
}
