/**
 * A holder of one auction campaign on the event clock, made from "The protocol" in docs/reference/leases.md with none
 * of Paceline's code. It knows caps by one name or none.
 */
export class PlainHolder {
  number = 1;
  /** By cap and key: the latest terms of the line, `used`, and how far that has grown since the last sync. */
  lines = new Map();
  /** By id, oldest first. */
  open = new Map();

  /** `post` gives the body of an answer, and `random` draws from [0, 1). */
  static async lease(post, campaign, time, random) {
    const { id, campaigns } = await post('/v1/leases', { name: 'plain', campaigns: [campaign], time });
    const holder = Object.assign(new PlainHolder(), { post, campaign, id, random });
    holder.beginCounting();
    holder.adopt(campaigns[0].terms);
    return holder;
  }

  beginCounting() {
    Object.assign(this, { outcomes: [], paid: [], grants: [], voids: [], ended: 0, answered: 0 });
  }

  adopt(terms) {
    this.terms = terms;
    this.rules = terms.rules ?? this.rules;
    this.ladders = terms.ladders ?? this.ladders;
    for (const line of this.lines.values()) line.allowed = 0;
    for (const line of terms.lines) Object.assign(this.line(line.cap, line.key), line);
  }

  line(cap, key) {
    const name = JSON.stringify([cap, key]);
    if (!this.lines.has(name)) this.lines.set(name, { cap, key, allowed: 0, used: 0, grown: 0, rate: 0 });
    return this.lines.get(name);
  }

  /** Each line that a bid counts against, and whether it counts grants. */
  linesOf(context) {
    const { resources, caps } = this.rules;
    const keys = caps.map(({ name, by, resource }) => [this.line(name, by.length ? context[by[0]] : ''), resource < 0]);
    return [[this.line(null, resources[0].name), false], ...keys];
  }

  wanted(reward, lines) {
    const { prices, trial } = this.terms;
    const priceOf = (start, isGrant) => {
      const own = lines.filter(([, countsGrants]) => countsGrants === isGrant).map(([line]) => line);
      const raised = Math.max(start, ...own.map(({ least }) => least ?? -Infinity));
      return Math.min(raised, ...own.map(({ most }) => most ?? Infinity));
    };
    const [price, left] = [priceOf(prices[0], false), reward - priceOf(0, true)];
    const worth = price < 0 ? Infinity : left > 0 ? left / price : 0;
    if (trial && reward > 0 && !lines.some(([{ least }]) => least >= 2 * this.rules.maxReward)) {
      const t = trial.stake / (1 + Math.log(trial.highest / trial.lowest)) / (1 - this.random());
      if (t >= trial.lowest && Math.min(t, trial.highest) > worth) return Math.round(Math.min(t, trial.highest));
    }
    if (!this.rules.firstPrice) return worth < 1 ? 0 : Math.ceil(worth);
    const band = ((Math.floor(Math.log(reward) / 0.6) % 64) + 64) % 64;
    const ladder = this.ladders.find((each) => each.band === band) ?? this.ladders.find((each) => each.band === -1);
    const bid = ladder.bids[ladder.worths.findLastIndex((least) => least <= worth)] ?? 0;
    const jitter = this.random() < 0.1 ? Math.exp(0.6 * this.random() - 0.3) : 1;
    return Math.min(Math.round(bid * jitter), Math.floor(worth));
  }

  /** Gives the bid in units, or 0. */
  decide({ id, reward, context, time }) {
    const lines = this.linesOf(context);
    const most = Math.min(this.rules.resources[0].maxCost, ...lines.map(([{ mostBid }]) => mostBid ?? Infinity));
    const wanted = Math.min(this.wanted(reward, lines), most);
    let units = this.terms.status === 'running' && time < this.terms.until ? wanted : 0;
    for (const [line, countsGrants] of lines) {
      const room = line.refusal || time >= line.until ? 0 : Math.max(0, line.allowed - line.used);
      units = countsGrants ? units * Math.min(1, room) : Math.min(units, room);
      if (room < (countsGrants ? 1 : wanted)) line.isShort = true;
    }
    if (units === 0) this.voids.push({ reward, context, refused: wanted > 0 });
    else {
      this.grants.push({ reward, context, granted: 'take', bid: units });
      this.open.set(id, { units, reward, context, time, lines, number: this.number });
      this.use(lines, units, 1);
    }
    return units;
  }

  use(lines, units, grants) {
    for (const [line, countsGrants] of lines) {
      line.used += countsGrants ? grants : units;
      line.grown += countsGrants ? grants : units;
    }
  }

  /** `paid` is in units, or null for a loss. */
  report(id, paid) {
    const { units, reward, context, time, lines, number } = this.open.get(id);
    this.open.delete(id);
    this.use(lines, -units, -1);
    this.answered++;
    if (paid === null || number === this.number) this.ended++;
    if (paid === null) return;
    this.use(lines, paid, 1);
    this.paid.push([lines, paid]);
    const [{ name, decimals }] = this.rules.resources;
    const cost = { [name]: (paid / 10 ** decimals).toFixed(decimals) };
    const bid = { units, value: reward, firstPrice: this.rules.firstPrice };
    this.outcomes.push({ id, at: time, action: 'take', cost, reward, won: true, context, bid });
  }

  sampleOf(requests) {
    const shuffled = requests.map((each) => [this.random(), each]).sort(([a], [b]) => a - b);
    const kept = shuffled.slice(0, 16);
    return kept.map(([, each]) => ({ ...each, weight: requests.length / kept.length }));
  }

  /** Nothing is decided while it is under way, so no line needs a spare. */
  async sync(time, route = 'sync') {
    for (const [id, bid] of this.open) {
      if (bid.time + this.terms.holdMs > time) break;
      this.open.delete(id);
      this.use(bid.lines, -bid.units, -1);
      this.answered--;
    }
    const seconds = (time - this.terms.time) / 1000;
    const wants = [...this.lines.values()].map((line) => {
      line.rate = 0.8 * line.rate + (0.2 * Math.max(0, line.grown)) / seconds;
      return Math.ceil(Math.max(25 * line.rate, line.isShort ? 2 * line.allowed : 0)) || null;
    });
    for (const [lines, paid] of this.paid) this.use(lines, -paid, -1);
    const { campaign, outcomes, grants, voids, ended, answered } = this;
    const sync = {
      ...{ campaign, time, holder: 'plain', number: ++this.number, rulesTag: this.rules.tag, wantsLadders: true },
      ...{ outcomes, requests: grants.length + voids.length, granted: grants.length, ended, answered },
      lines: [...this.lines.values()].map(({ cap, key, used }, at) => ({ cap, key, open: used, want: wants[at] })),
      sample: [...this.sampleOf(grants), ...this.sampleOf(voids)],
    };
    const [answer] = await this.post(`/v1/leases/${this.id}/${route}`, [sync]);
    if (!answer.terms || answer.rejected.length > 0) throw new Error(JSON.stringify(answer));
    for (const line of this.lines.values()) Object.assign(line, { grown: 0, isShort: false });
    this.beginCounting();
    this.adopt(answer.terms);
  }
}
