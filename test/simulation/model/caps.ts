/** The caps of the model: every use is kept for good, under the name of its window and its key. */
const DAY = 86_400_000;
const LENGTHS = { hour: DAY / 24, day: DAY, '300m': 300 * 60_000, '600m': 600 * 60_000 };
const SLICES = 60;

const units = (text) => Number(String(text).replace('.', ''));

export class Caps {
  /** { cap, window, key, spent, grants }, where `grants` are the rounds that may hold some of it. */
  accounts = [];
  /** By name: the cap as stated, its present window, and the one for flights that outlast periods. */
  inForce = new Map();
  /** Every window that there has been: { name, span, cap }. */
  windows = [];

  constructor(origin, renews) {
    this.origin = origin;
    this.renews = renews;
  }

  /** Brings the caps and their windows up to date. */
  turn(stated = {}, period, time) {
    const before = this.inForce;
    this.inForce = new Map(
      Object.entries(stated).map(([name, cap]) => {
        const span = this.spanOf(cap, { period, time });
        const window = before.get(name)?.window.span === span ? before.get(name).window : this.begin(name, span);
        window.cap = cap;
        const flights = Object.assign(before.get(name)?.flights ?? {}, { cap });
        return [name, { name, cap, window, flights }];
      }),
    );
  }

  spanOf({ per, sliding }, { period, time }) {
    if (!per) return period;
    if (per === 'ever' || per === 'open') return 0;
    if (per === 'quarter') return 4 * new Date(time).getUTCFullYear() + Math.floor(new Date(time).getUTCMonth() / 3);
    return Math.floor((time - (per.endsWith('m') ? this.origin : 0)) / (LENGTHS[per] / (sliding ? SLICES : 1)));
  }

  begin = (name, span, cap?) => this.windows[this.windows.push({ name, span, cap }) - 1];

  /** One that no command began has the limits of the one before it. There is none before a cap's first. */
  windowAt(name, span) {
    const earlier = this.windows.filter((each) => each.name === name && each.span <= span);
    const latest = earlier.findLast((each) => each.span === Math.max(...earlier.map((other) => other.span)));
    return !latest || latest.span === span ? latest : this.begin(name, span, latest.cap);
  }

  static namesOf = ({ by = [] }) => [by].flat();

  static lacks(stated = {}, context) {
    return Object.values(stated).some(
      (cap) =>
        cap.onMissing !== 'skip' &&
        Caps.namesOf(cap).some((name) => name !== 'action' && context?.[name] === undefined),
    );
  }

  static keysOf(cap, values) {
    const combined = ([name, ...rest]) =>
      name ? [values[name] ?? []].flat().flatMap((value) => combined(rest).map((more) => [`${value}`, ...more])) : [[]];
    return [
      ...new Set(
        combined(Caps.namesOf(cap)).map((parts) => (parts.length > 1 ? JSON.stringify(parts) : parts.join(''))),
      ),
    ];
  }

  /** A key's own terms, with an amount alone as its max. */
  static ownOf({ overrides = {} }, key) {
    const own = Object.hasOwn(overrides, key) ? overrides[key] : {};
    return typeof own === 'object' ? own : { max: own };
  }

  windowFor({ name, cap, window: present, flights }, key, when) {
    if (this.renews && !cap.per && Caps.ownOf(cap, key).end) return flights;
    const span = when ? this.spanOf(cap, when) : present.span;
    if (span >= present.span) return present;
    const stillCounts = cap.sliding && span >= present.span - SLICES;
    return stillCounts
      ? this.windows.find((each) => each.name === name && each.span >= span)
      : this.windowAt(name, span);
  }

  /** The accounts that these values key, for an action that may be unknown, in the windows of `when` or else the present. */
  touched(values, counts = () => true, when = null) {
    return [...this.inForce.values()].flatMap((inForce) => {
      const { name, cap } = inForce;
      if (!counts(cap) || (values.action && cap.actions && !cap.actions.includes(values.action))) return [];
      return Caps.keysOf(cap, values).flatMap((key) => {
        const window = this.windowFor(inForce, key, when);
        if (!window) return [];
        const found = this.accounts.find((each) => each.window === window && each.key === key);
        return found ?? this.accounts[this.accounts.push({ cap: name, window, key, spent: 0, grants: [] }) - 1];
      });
    });
  }

  isMoney = (account) => account.window.cap.resource !== undefined;
  size = (account, amounts) => (this.isMoney(account) ? amounts[0] : 1);
  max = ({ window: { cap }, key }) => units(Caps.ownOf(cap, key).max ?? cap.max);
  held = (account) =>
    account.grants.reduce((sum, { hold, amounts }) => sum + (hold === 'open' ? this.size(account, amounts) : 0), 0);

  isShut({ window: { cap }, key }, time) {
    const [{ start, end, hours }, date] = [Caps.ownOf(cap, key), new Date(time)];
    const hour = 24 * ((date.getUTCDay() + 6) % 7) + date.getUTCHours();
    return time < Date.parse(start) || time >= Date.parse(end) || hours?.[hour % hours.length] === 0;
  }

  room = (account) => {
    const { cap, key, window } = account;
    const counts = (each) => each.cap === cap && each.key === key && each.window.span >= window.span - SLICES;
    const together = window.cap.sliding ? this.accounts.filter(counts) : [account];
    return Math.max(0, this.max(account) - together.reduce((sum, each) => sum + each.spent + this.held(each), 0));
  };

  book(accounts, money, count) {
    for (const account of accounts.filter(({ window }) => window.cap.per !== 'open'))
      account.spent = Math.max(0, account.spent + (this.isMoney(account) ? money : count));
  }

  rows() {
    const rows = this.accounts.map((each) => ({
      cap: each.cap,
      key: each.key,
      max: this.max(each),
      spent: each.spent,
      held: this.held(each),
    }));
    return rows.filter(({ spent, held }) => spent + held > 0);
  }
}
