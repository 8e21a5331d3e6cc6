/** The model's money, periods, plan and clock. */
import { Caps } from './caps.ts';
import { Memory } from './memory.ts';
import { cents, MINUTE, minutes, same, sum } from './units.ts';

export const budgetsOf = ({ own, carried }) => own.map((units, r) => units && Math.max(0, units + carried[r]));

export class Books {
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
    this.caps = new Caps(this.start, every !== undefined);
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
}
