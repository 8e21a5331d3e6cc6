/**
 * The ledger's rules, written as plainly as possible and sharing no code with the services: lists that are searched,
 * and balances that are summed afresh. It knows only the traffic that the tests generate.
 * Each file adds one kind of command to the class before it. This one adds control commands and ticks.
 */
import { budgetsOf } from './books.ts';
import { Caps } from './caps.ts';
import { Outcomes } from './outcomes.ts';
import { cents, MINUTE, same, sum, YEAR } from './units.ts';

/** A change of a key leaves its other terms, and null removes the key. */
function overridesAfter(cap = {}, change = {}) {
  const overrides = { ...cap.overrides };
  for (const [key, own] of Object.entries(change.overrides ?? {})) {
    if (own === null) delete overrides[key];
    else overrides[key] = { ...Caps.ownOf(cap, key), ...Caps.ownOf(change, key) };
  }
  return overrides;
}

export class Model extends Outcomes {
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
          caps[name] === null
            ? []
            : [[name, { ...before[name], ...caps[name], overrides: overridesAfter(before[name], caps[name]) }]],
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
    const named = Object.entries(JSON.parse(settings)?.caps?.flights?.overrides ?? {});
    if (named.some(([key, own]) => own === null && !this.stated.flights.overrides[key])) return false;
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
