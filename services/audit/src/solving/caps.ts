/** Which caps a task's benchmarks keep to, and which of their keys each round and adjustment counts against. */
import { unitsOf } from '@paceline/campaign';
import { type CapWindow, honouredCaps, JointLog, type Keying } from '@paceline/optima';
import type { Context, Settings } from '@paceline/schemas';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import type { Extra, Task } from '../store/records.ts';
import { stepsOf } from './tasks.ts';

/** The limits of the opening, or of a period's own start, are no revision. */
const REVISED = `SELECT 1 FROM cap_limits WHERE campaign = @campaign AND cap = @cap AND step <= @last
  AND step > max(@first, (SELECT min(step) FROM plans WHERE campaign = @campaign))`;
const WINDOW = 'SELECT number, cap, after_round AS afterRound, start_time AS start, end_time AS end FROM cap_windows';
const WINDOWS = `${WINDOW} WHERE campaign = ? AND kind <> 'flights' ORDER BY number DESC`;
const NUMBERED = `${WINDOW} WHERE campaign = ? AND number = ?`;
const CHARGES = `SELECT amounts, extra FROM controls WHERE campaign = ? AND step BETWEEN ? AND ? AND extra ->> 'caps' IS NOT NULL`;

interface Window extends CapWindow {
  cap: string;
  afterRound: number;
}

export interface Joint {
  log: JointLog;
  /** It is quickest in the order of the rounds. */
  keying(round: number, time: number | null, context: Context | null): Keying;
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

/** Null for a task of only some slots, since caps reach across slots. A revised cap is left out, since it had no single limit. */
export function jointOf(db: Database, settings: Settings, task: Task): Joint | null {
  if (!task.whole) return null;
  const [{ campaign }, [first, last]] = [task, stepsOf(task)];
  const caps = honouredCaps(settings).filter(
    ({ name: cap }) => !statement(db, REVISED).get({ campaign, cap, first, last }),
  );
  const log = JointLog.under(settings, caps);
  if (!log) return null;
  const windows = windowsOf(db, task, caps);
  const places = windows.map((list) => list.length - 1);
  function windowOf(round: number, list: Window[], cap: number): Window {
    while ((list[places[cap]! - 1]?.afterRound ?? Infinity) < round) places[cap]!--;
    while (places[cap]! < list.length - 1 && list[places[cap]!]!.afterRound >= round) places[cap]!++;
    return list[places[cap]!]!;
  }
  return {
    log,
    keying: (round, time, context) => ({
      context,
      time,
      windows: windows.map((list, cap) => windowOf(round, list, cap)),
    }),
    charge() {
      for (const row of statement<Record<'amounts' | 'extra', string>>(db, CHARGES).iterate(campaign, first, last)) {
        const amounts = JSON.parse(row.amounts) as number[];
        for (const use of (JSON.parse(row.extra) as Extra).caps!) {
          const window = statement<Window>(db, NUMBERED).get(campaign, use.window);
          const cap = caps.findIndex(({ name }) => name === window?.cap);
          if (cap >= 0) log.capRows.adjust(cap, window!, use.key, unitsOf(caps[cap]!.resource, amounts));
        }
      }
    },
  };
}
