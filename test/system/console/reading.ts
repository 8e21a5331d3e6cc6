/** One campaign's entries, read with none of the code of the engine, the audit or the console. Amounts are in units. */
import { periodSettings, settingsAfter } from '@paceline/campaign';

const add = (to, amounts, sign = 1) => amounts.forEach((units, i) => (to[i] = (to[i] ?? 0) + sign * units));

export class Reading {
  periods = [];
  rounds = [];
  bookings = [];
  /** By window, with each key's spent and held. */
  windows = new Map();
  rejected = 0;
  isClosed = false;

  constructor(postings) {
    for (const { time, entries } of postings) {
      if (entries.length !== 1 || entries[0].type !== 'CommandRejected') this.time = time;
      for (const entry of entries) this[entry.type]?.(entry);
    }
  }

  get present() {
    return this.periods.at(-1);
  }

  get holds() {
    return this.settings.feedback !== 'upfront';
  }

  /** What may be granted in a period. */
  budgetOf({ stated, carried }, i) {
    return stated[i] ? Math.max(0, stated[i] + (carried[i] ?? 0)) : 0;
  }

  /** An ended period's ceiling follows what it got, and what it passed on. */
  overrunOf(period, i) {
    if (!period.ended) return period.overrun[i] ?? 0;
    const { ceilings, budgets, passed } = period.ended;
    const passedNow = this.periods[period.number].carried[i] ?? 0;
    const more = this.budgetOf(period, i) - (budgets[i] ?? 0) + Math.max(0, passed[i] ?? 0) - Math.max(0, passedNow);
    return Math.max(0, (period.spent[i] ?? 0) - (ceilings[i] ?? 0) - more);
  }

  /** In the window that it would now be counted in. */
  keyOf(cap, key) {
    const { keys, end } = [...this.windows.values()].findLast((window) => window.cap === cap.name) ?? {};
    const [spent, held] = keys?.get(key) ?? [0, 0];
    return { max: (cap.overrides.find((own) => own.key === key) ?? cap).max, spent, held, end };
  }

  begin(stated, carried) {
    const blank = { spent: [], held: [], overrun: [], lows: [], requests: 0, granted: 0, reward: 0 };
    this.periods.push({ number: this.periods.length + 1, stated, carried: [...carried], ...blank });
  }

  end(ceilings, passed) {
    const budgets = this.present.stated.map((_, i) => this.budgetOf(this.present, i));
    this.present.ended = { budgets, ceilings: ceilings ?? budgets, passed: [...passed] };
  }

  book(period, amounts, facts) {
    add(period.spent, amounts);
    this.bookings.push({ period: period.number, time: this.time, amounts, labels: this.settings.labels, ...facts });
  }

  /** `money` and `grants` are each a change of spent and held. */
  count(uses, money, grants) {
    for (const { window, key } of uses ?? []) {
      const { resource, keys } = this.windows.get(window);
      const [spent, held] = keys.get(key) ?? [0, 0];
      const [more, moreHeld] = resource < 0 ? grants : money.map((amounts) => amounts[resource] ?? 0);
      keys.set(key, [Math.max(0, spent + more), held + moreHeld]);
    }
  }

  settle(round, booked, isCounted) {
    const freed = round.isHeld ? round.amounts.map((units) => -units) : [];
    add(round.period.held, freed);
    add(round.paid, booked);
    this.book(round.period, booked, { context: round.context, action: round.action });
    this.count(round.caps, [booked, freed], [isCounted - round.isCounted, -round.isHeld]);
    Object.assign(round, { isHeld: false, isCounted });
  }

  statedIn({ stated }, carried) {
    return stated ?? this.settings.resources.map(({ budget }, i) => budget - (carried[i] ?? 0));
  }

  CampaignOpened({ settings }) {
    this.settings = settings;
    this.begin(this.statedIn({}, []), []);
  }

  CampaignRevised(entry) {
    this.settings = settingsAfter(this.settings, entry);
    this.present.stated = this.statedIn(entry, this.present.carried);
  }

  PeriodBegan(entry) {
    this.end(entry.ceilings, entry.carriedOut);
    this.settings = periodSettings(this.settings, entry);
    const [stated, { rollover }] = [this.statedIn(entry, entry.carried), this.settings.renewal];
    const most = (i) => (rollover === null ? Infinity : Math.floor((stated[i] * rollover) / 1e6));
    let carried = entry.carriedOut;
    for (let left = entry.skipped.length; left > 0; left--) {
      this.begin(stated, carried);
      carried = carried.map((units, i) => (rollover === 0 ? 0 : Math.min(most(i), stated[i] + units)));
      this.end(null, carried);
    }
    this.begin(stated, entry.carried);
  }

  CarriedChanged({ changes }) {
    changes.forEach((change, at) => add(this.periods.at(at - changes.length).carried, change));
  }

  WindowBegan(entry) {
    this.windows.set(entry.window, { ...entry, keys: new Map() });
  }

  CapCaughtUp({ window, spent, held }) {
    const { keys } = this.windows.get(window);
    const before = keys.get('') ?? [0, 0];
    keys.set('', [before[0] + spent, before[1] + held]);
  }

  RoundDecided(entry) {
    const { choice, granted, amounts, caps, context } = entry;
    const { action = 'void', reward } = choice.candidates[granted] ?? {};
    const [period, isHeld] = [this.present, granted >= 0 && this.holds];
    const state = { isHeld, isCounted: false, paid: [], won: null };
    this.rounds.push({ ...entry, action, period, time: this.time, settings: this.settings, ...state });
    period.requests++;
    if (granted < 0) return;
    period.granted++;
    this.count(caps, isHeld ? [[], amounts] : [amounts, []], isHeld ? [0, 1] : [1, 0]);
    if (isHeld) return add(period.held, amounts);
    period.reward += reward;
    this.book(period, amounts, { context, action });
  }

  OutcomeRecorded({ round: number, settlement, won, reward, rewardBefore }) {
    const round = this.rounds[number - 1];
    round.period.reward += (reward ?? 0) - (rewardBefore ?? 0);
    round.won = won ?? round.won;
    if (settlement) this.settle(round, settlement.booked, won !== false);
  }

  HoldsExpired({ fromRound, throughRound, charged }) {
    for (const round of this.rounds.slice(fromRound - 1, throughRound))
      if (round.isHeld) this.settle(round, charged ? round.amounts : [], charged);
  }

  SpendAdjusted({ amounts, context, caps, backdated }, grants = 0) {
    const period = backdated?.period ? this.periods[backdated.period - 1] : this.present;
    this.book(period, amounts, { context, action: context?.action });
    this.count(caps, [amounts, []], [grants, 0]);
  }

  CostUnmatched(entry) {
    this.SpendAdjusted(entry, 1);
  }

  OverrunChanged({ resource, overrun }) {
    this.present.overrun[resource] = overrun;
  }

  ResourceExhausted(entry) {
    this.present.lows.push(entry);
  }

  StatusChanged({ command }) {
    this.isClosed ||= command === 'close';
  }

  CommandRejected() {
    this.rejected++;
  }
}
