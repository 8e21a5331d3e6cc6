/** The limits and minimums that caps put on a benchmark: a row for each key in each window. */
import {
  canBePaced,
  hasPledges,
  isOpen,
  isPacedKey,
  isTimed,
  maxOf,
  minimumsOf,
  openShare,
  overrideOf,
  spanOfKey,
  startOf,
  steers,
  windowAt,
  type WindowTimes,
} from '@paceline/campaign';
import type { Cap, Settings } from '@paceline/schemas';

/** A cap with more keys than this, counting each of its windows apart, is left out. */
const MOST_KEYS = 1_000;

export interface CapWindow extends WindowTimes {
  number: number;
}

/**
 * The caps that the benchmarks keep to: those with flights or minimums, and the paced ones that begin the period with a
 * new window, and so with nothing spent. A cap that slides, or counts open holds, is left out: it has no fixed windows.
 */
export function honouredCaps(settings: Settings): Cap[] {
  const { edges, timeZone } = settings.horizon;
  const beginsWindow = (cap: Cap, edge: number): boolean =>
    timeZone !== null && windowAt(cap, timeZone, startOf(settings), edge)[0] === edge;
  const isInside = (cap: Cap): boolean =>
    !settings.renewal || !isTimed(cap) || settings.renewal.period === 1 || beginsWindow(cap, edges[0]!);
  return settings.caps.filter(
    (cap) => canBePaced(cap) && (hasPledges(cap) || ((cap.pace || steers(cap, settings)) && isInside(cap))),
  );
}

interface Row {
  cap: number;
  key: string;
  window: CapWindow;
  offered: number;
  /** Spend that no benchmark chooses: adjustments, and grants that were not paced. */
  charged: number;
}

export class CapRows {
  /** Whether some option was outside its flight. */
  hasClosed = false;
  private readonly rows: Row[] = [];
  /** By cap, its rows by window and key. Null once it has too many. */
  private readonly byKey: (Map<string, number> | null)[];
  private readonly latestWindows: number[] = [];

  constructor(
    private readonly settings: Settings,
    readonly caps: readonly Cap[],
  ) {
    this.byKey = caps.map(() => new Map());
  }

  isKept(cap: number): boolean {
    return this.byKey[cap] !== null;
  }

  /** Call it for each round. A key with a minimum has a row even if nothing is offered to it. */
  enter(cap: number, window: CapWindow): void {
    if (this.latestWindows[cap] === window.number) return;
    this.latestWindows[cap] = window.number;
    for (const { key } of minimumsOf(this.caps[cap]!)) this.rowOf(cap, window, key);
  }

  isOpen(cap: number, key: string, time: number | null): boolean {
    const flight = overrideOf(this.caps[cap]!, key)?.flight;
    if (!flight || isOpen(flight, this.settings.horizon.timeZone!, time!)) return true;
    this.hasClosed = true;
    return false;
  }

  /** The row that an option would use this much of, or −1. */
  offer(cap: number, window: CapWindow, key: string, amount: number): number {
    const row = amount === 0 ? -1 : this.rowOf(cap, window, key);
    if (row >= 0) this.rows[row]!.offered += amount;
    return row;
  }

  /** Spend outside any round. Call it once the rounds are in. */
  adjust(cap: number, window: CapWindow, key: string, amount: number): void {
    if (this.byKey[cap]?.has(this.idOf(cap, window, key))) this.charge(cap, window, key, amount);
  }

  /** Adds spend that no benchmark chooses. */
  charge(cap: number, window: CapWindow, key: string, amount: number): void {
    const row = this.rowOf(cap, window, key);
    if (row >= 0) this.rows[row]!.charged += amount;
  }

  /** By row, what its cap counts. */
  resources(): number[] {
    return this.rows.map(({ cap }) => this.caps[cap]!.resource);
  }

  /** Infinite for a row that cannot bind. A paced key that outlasts the period has the period's share of its `max`. */
  limits(): number[] {
    return this.rows.map((row) => {
      const cap = this.caps[row.cap]!;
      const share = hasPledges(cap) && isPacedKey(cap, row.key) ? this.shareOf(row, Infinity) : 1;
      const limit = maxOf(cap, row.key) * share - row.charged;
      return this.isKept(row.cap) && row.offered > limit ? Math.max(0, limit) : Infinity;
    });
  }

  /** By row, what is still to deliver by a position. */
  minimums(position: number): number[] {
    return this.rows.map((row) => {
      const min = overrideOf(this.caps[row.cap]!, row.key)?.min;
      return min ? Math.max(0, min * this.shareOf(row, position) - row.charged) : 0;
    });
  }

  /** The share of a key's open time that lies in the period, up to a position. */
  private shareOf({ cap: index, key, window }: Row, position: number): number {
    const [{ settings }, cap] = [this, this.caps[index]!];
    const { edges, timeZone } = settings.horizon;
    if (isTimed(cap) && timeZone === null) return 1;
    const flight = overrideOf(cap, key)?.flight ?? null;
    const span = spanOfKey(settings, cap, flight, window);
    return openShare(settings, flight, span, [edges[0]!, Math.min(position, edges.at(-1)!)]) || 0;
  }

  /** A cap that does not go by the clock has one window for each key in a period, whatever its number. */
  private idOf(cap: number, window: CapWindow, key: string): string {
    return isTimed(this.caps[cap]!) ? `${window.number} ${key}` : key;
  }

  private rowOf(cap: number, window: CapWindow, key: string): number {
    const [known, id] = [this.byKey[cap], this.idOf(cap, window, key)];
    if (!known) return -1;
    if (!known.has(id)) known.set(id, this.rows.push({ cap, key, window, offered: 0, charged: 0 }) - 1);
    if (known.size > MOST_KEYS) this.byKey[cap] = null;
    return known.get(id)!;
  }
}
