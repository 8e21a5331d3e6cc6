/** A holder's bids in one campaign, from each one's hold to its outcome. */
import { formatUnits, unitsOf, VOID } from '@paceline/campaign';
import { noteAnswer, readFacts, Refusal } from '@paceline/engine/choosing';
import type { Candidate, Command, Context, OutcomeReported, Settings } from '@paceline/schemas';
import { AT, type Bids, HOLD, IS_FIRST_PRICE, IS_LOST, IS_WON, REWARD, ROUND, UNITS, VALUE } from './bids.ts';
import type { Chosen } from './chooser.ts';
import { Holds, type Placement } from './holds.ts';
import type { Lines } from './lines.ts';
import type { Outbox } from './outbox.ts';

const MOST_PLACEMENTS = 10_000;

export class Bidding {
  readonly holds = new Holds();
  /** As the next sync will say. `settings` and `clock` are what the count of answers goes by. */
  readonly counts: { ended: number; answered: number; settings: Settings; clock: number };
  holdMs = 0;
  /** The last round before that sync. */
  syncedRound = 0;
  private placements = new Map<string, Placement>();
  private version = 0;

  /** `number` tells this campaign's bids from the others'. */
  constructor(
    settings: Settings,
    private readonly number: number,
    private readonly bids: Bids,
    private readonly lines: Lines,
    private readonly outbox: Outbox,
  ) {
    this.counts = { ended: 0, answered: 0, settings, clock: 0 };
  }

  passTime(now: number): void {
    this.counts.clock = now;
    this.counts.answered -= this.holds.expire(now - this.holdMs);
  }

  /** The row of a bid that is remembered, or −1. */
  find(id: string): number {
    return this.bids.find(this.number, id);
  }

  bidIn(row: number): { round: number; action: string; units: number } {
    const { bids } = this;
    return { round: bids.get(row, ROUND), action: bids.placementOf(row).action, units: bids.get(row, UNITS) };
  }

  /** For the id that was just looked for. It is held from the `latest` that it may be. Says whether a line is running low. */
  add(
    { amounts, lines }: Chosen,
    candidate: Candidate,
    context: Context | null,
    isFirstPrice: boolean,
    round: number,
    latest: number,
  ): boolean {
    const { bids, counts } = this;
    const placement = this.placementOf(lines, candidate.action, context);
    const row = bids.add(placement, isFirstPrice ? IS_FIRST_PRICE : 0);
    bids.set(row, UNITS, amounts[0]!);
    bids.set(row, VALUE, candidate.reward!);
    bids.set(row, REWARD, candidate.reward!);
    bids.set(row, AT, counts.clock);
    bids.set(row, HOLD, this.holds.add(placement, amounts[0]!, latest, this.holdMs));
    bids.set(row, ROUND, round);
    let isLow = false;
    for (const line of lines) isLow = line.take(unitsOf(line.resource, amounts)) || isLow;
    return isLow;
  }

  /** For a bid that has not won so far. Says whether a sync should not wait its turn. */
  report(row: number, outcome: OutcomeReported, command: Command): boolean | Refusal {
    const { bids, counts } = this;
    const { settings } = counts;
    const { action, context } = bids.placementOf(row);
    const units = bids.get(row, UNITS);
    const value = bids.get(row, VALUE);
    const firstPrice = bids.has(row, IS_FIRST_PRICE);
    const isOtherAuction = firstPrice !== settings.firstPrice;
    const granted = { action, amounts: [units], value, cost: null, isPaid: false, isOtherAuction };
    const facts = readFacts(settings, granted, outcome.taken ?? action, outcome);
    if (facts instanceof Refusal) return facts;
    if (facts.reward !== null && !facts.isAssumed) bids.set(row, REWARD, facts.reward);
    if (!facts.cost) return false;
    const won = facts.won === true && outcome.taken !== VOID;
    this.end(row, won);
    if (!won) return false;
    const { name, decimals } = settings.resources[0]!;
    const paid = facts.cost.units[0]!;
    const cost = command.cost ??
      (facts.cost.billionths && command.options![0]!.cost) ?? { [name]: formatUnits(paid, decimals) };
    const known = command.context ? { ...command.context, ...context } : context;
    return this.outbox.add(
      {
        id: command.id,
        at: bids.get(row, AT),
        action,
        cost,
        reward: bids.get(row, REWARD),
        won,
        context: known,
        bid: { units, value, firstPrice },
      },
      this.lines.of(context, action),
      [paid + Number((facts.cost.billionths?.[0] ?? 0) > 0)],
    );
  }

  /** For a bid that has not won so far. */
  end(row: number, won: boolean): void {
    const { bids, counts } = this;
    if (!bids.has(row, IS_LOST)) {
      const wasOpen = this.holds.end(bids.get(row, HOLD), bids.get(row, UNITS));
      noteAnswer(counts, { hold: wasOpen ? 'open' : 'released', time: bids.get(row, AT) });
      if (!won || bids.get(row, ROUND) > this.syncedRound) counts.ended++;
    }
    bids.mark(row, won ? IS_WON : IS_LOST);
  }

  hasWon(row: number): boolean {
    return this.bids.has(row, IS_WON);
  }

  private placementOf(lines: Placement['lines'], action: string, context: Context | null): Placement {
    if (this.version !== this.lines.version || this.placements.size >= MOST_PLACEMENTS)
      [this.placements, this.version] = [new Map<string, Placement>(), this.lines.version];
    let name = '';
    for (const { cap, key } of lines) if (cap !== null) name += `${cap.length} ${key.length} ${cap}${key}`;
    let placement = this.placements.get(name);
    if (!placement) this.placements.set(name, (placement = { action, context: this.lines.keyNamesIn(context), lines }));
    return placement;
  }
}
