/** A holder's lines of one campaign: its budgets, and the keys that its requests have lately touched. */
import { keysOf, LEASE, LIMITS } from '@paceline/campaign';
import type { Ask, Context, Line as Granted, Settings } from '@paceline/schemas';
import { Line } from './line.ts';

/** What the keys may take of a sync, and what each takes beside its names. */
const [MOST_BYTES, BYTES_A_LINE] = [100_000, 40];

const bytesOf = (cap: string, key: string): number => BYTES_A_LINE + Buffer.byteLength(cap + key);

export class Lines {
  budgets: Line[] = [];
  /** It grows whenever a line is dropped or the rules change. */
  version = 0;
  private readonly byCap = new Map<string, Map<string, Line>>();
  private settings: Settings | undefined;
  private count = 0;
  private bytes = 0;

  /** A cap that now counts something else begins afresh. */
  adopt(settings: Settings): void {
    const { resources, caps } = (this.settings = settings);
    this.budgets = resources.map(({ name }, resource) => this.budgets[resource] ?? new Line(null, name, resource));
    this.drop(({ cap, resource }) => !caps.some((each) => each.name === cap && each.resource === resource));
    this.version++;
  }

  /** All that a grant counts against. */
  of(context: Context | null, action: string | null): readonly Line[] {
    const { caps } = this.settings!;
    if (caps.length === 0) return this.budgets;
    const lines = this.budgets.slice();
    for (const cap of caps)
      for (const key of keysOf(cap, context, action)) lines.push(this.key(cap.name, key, cap.resource));
    return lines;
  }

  /** The part of a context that keys a cap. */
  keyNamesIn(context: Context | null): Context | null {
    const { caps } = this.settings!;
    const named = Object.entries(context ?? {}).filter(([name]) => caps.some(({ by }) => by.includes(name)));
    return named.length > 0 ? Object.fromEntries(named) : null;
  }

  /** Keys that are not in use are given back, sooner if there are many. */
  ask(elapsedMs: number, closes: boolean): Ask[] {
    const isCrowded = this.bytes > MOST_BYTES / 2 || this.count > LIMITS.syncLines / 2;
    const isUnused = ({ isTouched, idleMs, refusal }: Line): boolean =>
      isCrowded ? refusal !== null || (!isTouched && idleMs > 0) : !isTouched && idleMs > 20 * LEASE.termMs;
    this.drop((line) => line.committed === 0 && isUnused(line));
    return this.all().map((line) => line.ask(elapsedMs, closes));
  }

  settle(): void {
    for (const line of this.all()) line.settle();
  }

  /** Says whether the ledger holds something that could be given back at once. */
  renew(granted: readonly Granted[]): boolean {
    const { caps } = this.settings!;
    const byLine = new Map<Line | undefined, Granted>();
    for (const each of granted) {
      const cap = caps.find(({ name }) => name === each.cap);
      byLine.set(
        cap ? this.key(cap.name, each.key, cap.resource) : this.budgets.find(({ key }) => key === each.key),
        each,
      );
    }
    return this.all().filter((line) => line.renew(byLine.get(line))).length > 0;
  }

  private all(): Line[] {
    const all = this.budgets.slice();
    for (const keys of this.byCap.values()) all.push(...keys.values());
    return all;
  }

  /** One that there is no room for is never asked for, and so grants nothing. */
  private key(cap: string, key: string, resource: number): Line {
    const known = this.byCap.get(cap)?.get(key);
    if (known) return known;
    const [line, bytes] = [new Line(cap, key, resource), bytesOf(cap, key)];
    if (this.bytes + bytes > MOST_BYTES || this.budgets.length + this.count >= LIMITS.syncLines) return line;
    [this.count, this.bytes] = [this.count + 1, this.bytes + bytes];
    this.byCap.set(cap, (this.byCap.get(cap) ?? new Map<string, Line>()).set(key, line));
    return line;
  }

  private drop(isOver: (line: Line) => boolean): void {
    for (const [cap, keys] of this.byCap) {
      for (const [key, line] of keys) {
        if (!isOver(line)) continue;
        keys.delete(key);
        [this.count, this.bytes] = [this.count - 1, this.bytes - bytesOf(cap, key)];
        this.version++;
      }
    }
  }
}
