/** The limits that paced caps put on a benchmark: a row for each key in each window. */
import { isTimed, maxOf, startOf, steers, windowAt } from '@paceline/campaign';
import type { Cap, Settings } from '@paceline/schemas';

/** A cap with more keys than this, counting each of its windows apart, is left out. */
const MOST_KEYS = 1_000;

/** The paced caps that begin the period with a new window, and so with nothing spent. */
export function honouredCaps(settings: Settings): Cap[] {
  const { edges, timeZone } = settings.horizon;
  const beginsWindow = (cap: Cap, edge: number): boolean =>
    timeZone !== null && windowAt(cap, timeZone, startOf(settings), edge)[0] === edge;
  const isInside = (cap: Cap): boolean =>
    !settings.renewal || !isTimed(cap) || settings.renewal.period === 1 || beginsWindow(cap, edges[0]!);
  return settings.caps.filter((cap) => (cap.pace || steers(cap, settings)) && isInside(cap));
}

export class CapRows {
  private readonly rows: { cap: number; limit: number; offered: number }[] = [];
  /** By cap, its rows by window and key. Null once it has too many. */
  private readonly byKey: (Map<string, number> | null)[];

  constructor(readonly caps: readonly Cap[]) {
    this.byKey = caps.map(() => new Map());
  }

  isKept(cap: number): boolean {
    return this.byKey[cap] !== null;
  }

  /** The row that an option would use this much of, or −1. It has one for each cap, so a cap with a list of keys is left out. */
  offer(cap: number, window: number, [key, another]: readonly string[], amount: number): number {
    if (another !== undefined) this.byKey[cap] = null;
    const [known, id] = [this.byKey[cap], `${window} ${key}`];
    if (!known || key === undefined || amount === 0) return -1;
    if (!known.has(id)) known.set(id, this.rows.push({ cap, limit: maxOf(this.caps[cap]!, key), offered: 0 }) - 1);
    if (known.size > MOST_KEYS) this.byKey[cap] = null;
    const row = known.get(id)!;
    this.rows[row]!.offered += amount;
    return row;
  }

  /** Spend outside any round. Call it once the rounds are in. */
  charge(cap: number, window: number, key: string, amount: number): void {
    const row = this.byKey[cap]?.get(`${window} ${key}`);
    if (row !== undefined) this.rows[row]!.limit -= amount;
  }

  /** Infinite for a row that cannot bind. */
  limits(): number[] {
    return this.rows.map(({ cap, limit, offered }) =>
      this.isKept(cap) && offered > limit ? Math.max(0, limit) : Infinity,
    );
  }
}
