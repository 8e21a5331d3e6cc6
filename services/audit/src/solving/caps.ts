/** Which caps a task's benchmarks keep to, and which of their keys each round and adjustment counts against. */
import { honouredCaps, JointLog, type Keying } from '@paceline/optima';
import type { Settings } from '@paceline/schemas';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import type { Extra, Task } from '../store/records.ts';
import { stepsOf } from './tasks.ts';

const REVISED = `SELECT 1 FROM cap_limits WHERE campaign = @campaign AND cap = @cap AND own = 0 AND key = '' AND step <= @last
  AND step > (SELECT min(step) FROM plans WHERE campaign = @campaign AND step >= @first)`;
const WINDOWS = `SELECT number, cap, after_round AS afterRound FROM cap_windows WHERE campaign = ? AND kind <> 'flights' ORDER BY number DESC`;
const CHARGES = `SELECT amounts, extra FROM controls WHERE campaign = ? AND step BETWEEN ? AND ? AND extra ->> 'caps' IS NOT NULL`;

interface Window {
  number: number;
  cap: string;
  afterRound: number;
}

export interface Joint {
  log: JointLog;
  /** Call it in the order of the rounds. */
  keying(round: number, extra: string | null): Keying;
  /** Takes adjustments off their keys. Call it once the rounds are in. */
  charge(): void;
}

/** By cap, the windows that the task's rounds fell in, latest first. */
function windowsOf(db: Database, { campaign, slots }: Task, caps: Settings['caps']): Window[][] {
  const [first, last] = [slots[0]?.firstRound ?? 0, slots.at(-1)?.lastRound ?? 0];
  const windows = caps.map((): Window[] => []);
  const isWhole = (list: Window[] | undefined): boolean => !list || (list.at(-1)?.afterRound ?? Infinity) < first;
  for (const window of statement<Window>(db, WINDOWS).iterate(campaign)) {
    const list = windows[caps.findIndex(({ name }) => name === window.cap)];
    if (window.afterRound < last && !isWhole(list)) list!.push(window);
    if (windows.every(isWhole)) break;
  }
  return windows;
}

/** Some slots alone cannot keep to a limit that reaches across them. A cap that was revised had no one limit. */
export function jointOf(db: Database, settings: Settings, task: Task): Joint | null {
  if (!task.whole) return null;
  const [{ campaign }, [first, last]] = [task, stepsOf(task)];
  const caps = honouredCaps(settings).filter(
    ({ name: cap }) => !statement(db, REVISED).get({ campaign, cap, first, last }),
  );
  const log = JointLog.under(settings, caps);
  if (!log) return null;
  const windows = windowsOf(db, task, caps);
  const capOf = new Map(windows.flatMap((list, cap) => list.map(({ number }) => [number, cap])));
  return {
    log,
    keying(round, extra) {
      for (const list of windows) while ((list.at(-2)?.afterRound ?? Infinity) < round) list.pop();
      const context = extra === null ? undefined : (JSON.parse(extra) as Extra).context;
      return { context: context ?? null, windows: windows.map((list) => list.at(-1)!.number) };
    },
    charge() {
      for (const row of statement<Record<'amounts' | 'extra', string>>(db, CHARGES).iterate(campaign, first, last)) {
        const amounts = JSON.parse(row.amounts) as number[];
        for (const { window, key } of (JSON.parse(row.extra) as Extra).caps!) {
          const cap = capOf.get(window);
          if (cap !== undefined) log.capRows.charge(cap, window, key, amounts[caps[cap]!.resource]!);
        }
      }
    },
  };
}
