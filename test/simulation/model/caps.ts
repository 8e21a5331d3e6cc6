/** The caps of the model: every use is kept for good, under the name of its window and its key. */
const DAY = 86_400_000;
const LENGTHS = { hour: DAY / 24, day: DAY, '300m': 300 * 60_000 };

const units = (text) => Number(String(text).replace('.', ''));

export class Caps {
  /** { cap, window, key, spent, grants }, where `grants` are the rounds that may hold some of it. */
  accounts = [];
  /** By name: the cap as stated, and its present window. */
  inForce = new Map();
  /** Every window that there has been: { name, span, cap }. */
  windows = [];

  constructor(origin) {
    this.origin = origin;
  }

  /** Brings the caps and their windows up to date. */
  turn(stated = {}, period, time) {
    const before = this.inForce;
    this.inForce = new Map(
      Object.entries(stated).map(([name, cap]) => {
        const span = this.spanOf(cap, { period, time });
        const window = before.get(name)?.window.span === span ? before.get(name).window : this.begin(name, span);
        window.cap = cap;
        return [name, { name, cap, window }];
      }),
    );
  }

  spanOf({ per }, { period, time }) {
    return per === 'ever' ? 0 : per ? Math.floor((time - (per === '300m' ? this.origin : 0)) / LENGTHS[per]) : period;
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
    return Object.values(stated).some((cap) =>
      Caps.namesOf(cap).some((name) => name !== 'action' && context?.[name] === undefined),
    );
  }

  /** The accounts that these values key, for an action that may be unknown, in the windows of `when` or else the present. */
  touched(values, counts = () => true, when = null) {
    return [...this.inForce.values()].flatMap(({ name, cap, window: present }) => {
      const parts = Caps.namesOf(cap).map((each) => values[each]);
      if (parts.includes(undefined) || (values.action && cap.actions && !cap.actions.includes(values.action)))
        return [];
      const span = when ? this.spanOf(cap, when) : present.span;
      const window = counts(cap) && (span < present.span ? this.windowAt(name, span) : present);
      if (!window) return [];
      const key = parts.length > 1 ? JSON.stringify(parts.map(String)) : parts.join('');
      const found = this.accounts.find((each) => each.window === window && each.key === key);
      return found ?? this.accounts[this.accounts.push({ cap: name, window, key, spent: 0, grants: [] }) - 1];
    });
  }

  isMoney = (account) => account.window.cap.resource !== undefined;
  size = (account, amounts) => (this.isMoney(account) ? amounts[0] : 1);
  max = ({ window: { cap }, key }) =>
    units(cap.overrides && Object.hasOwn(cap.overrides, key) ? cap.overrides[key] : cap.max);
  held = (account) =>
    account.grants.reduce((sum, { hold, amounts }) => sum + (hold === 'open' ? this.size(account, amounts) : 0), 0);
  room = (account) => Math.max(0, this.max(account) - account.spent - this.held(account));

  book(accounts, money, count) {
    for (const account of accounts)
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
