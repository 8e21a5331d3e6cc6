/**
 * Follows grants until their costs are known, whatever the ledger did about their holds. A timeout is no news.
 *
 * A grant becomes evidence a slice at a time, as costs for later rounds show that its own would have come by now
 * (lateness.ts). A report that it cost nothing only counts in the order made: where losses are quicker than wins, they
 * would otherwise seem to be all that there is. When there are too many to follow, a sample by id stands for them.
 */
import type { SavedTable } from '@paceline/buffers';
import { hashText } from '@paceline/hashing';
import type { RoundDecided } from '@paceline/schemas';
import type { CostReport } from '../learner.ts';
import { type Grant, GrantTable } from './grant-table.ts';
import { type Lateness, newLateness, noteCost, passRound, SLICES } from './lateness.ts';

/** The most that are followed, with one resource. */
const MOST_GRANTS = 65_536;
/** A silent grant is kept for this many times the slowest slice's lateness, in case its cost is slower yet. */
const KEPT_FOR = 3;
/** It is also kept while no more than this share of the most are followed, which takes little memory. */
const LEAST_KEPT = 1 / 16;
/** A forecast of costs to come is raised by this factor, since no later round can make up for an error at the end. */
export const FORECAST_MARGIN = 1.15;

/** What a model of demand does about grants. */
export interface Follower {
  /** `change` more grants like this one, or fewer if it is negative, are yet to become evidence. */
  expect(grant: Grant, change: number): void;
  /** It has become evidence worth `weight` more grants. The follower may change its own fields. */
  count(grant: Grant, weight: number): void;
}

/** Keeps a count, by level, of the grants that a follower is told to expect. */
export function changePending(pending: Map<number, number>, level: number, change: number): void {
  const grants = (pending.get(level) ?? 0) + change;
  if (grants > 0) pending.set(level, grants);
  else pending.delete(level);
}

interface State {
  lateness: Lateness;
  /** For each slice, the last grant that it has counted. */
  counted: number[];
  /** One id in this many is followed. A power of two. */
  stride: number;
  /** By resource, the amounts of the silent grants, and of those among them that are not yet taken to be free. */
  silent: number[];
  awaited: number[];
  /** Whether a silent grant has been let go. */
  gaveUp: boolean;
}

export type SavedGrants = [State, SavedTable];

/** 52 bits. With fewer, a cost would now and then be taken for a later grant's, and so seem to overtake all before it. */
function keyOf(id: string): number {
  return (hashText(1, id) >>> 12) * 2 ** 32 + (hashText(0, id) >>> 0);
}

export class Grants {
  private readonly state: State;
  private table: GrantTable;
  private readonly most: number;

  constructor(
    private readonly resources: number,
    private readonly follower: Follower,
    saved?: SavedGrants,
  ) {
    const zeros = (length: number): number[] => new Array<number>(length).fill(0);
    this.state = saved?.[0] ?? {
      lateness: newLateness(),
      counted: zeros(SLICES),
      stride: 1,
      silent: zeros(resources),
      awaited: zeros(resources),
      gaveUp: false,
    };
    this.table = new GrantTable(resources, saved?.[1]);
    this.most = Math.floor(MOST_GRANTS / Math.sqrt(resources));
  }

  /** How far the costs so far can be trusted to say what silence means, from 0 to 1. */
  get trust(): number {
    return this.state.lateness.trust;
  }

  get stride(): number {
    return this.state.stride;
  }

  /** The most that silent grants may yet cost. Until lateness is known, none of them is taken to be free. */
  atStake(resource: number): number {
    return Math.max(0, (this.trust > 0 ? this.state.awaited : this.state.silent)[resource]!);
  }

  /** A round with no amounts has nothing to wait for, and only takes its turn to become evidence. */
  add(
    { id, round, amounts }: RoundDecided,
    { action, reward, level }: Pick<Grant, 'action' | 'reward' | 'level'>,
  ): void {
    this.makeRoom();
    const [key, weight] = [keyOf(id), this.state.stride];
    if (key % weight !== 0) return;
    const grant = { round, key, weight, slices: 0, silent: amounts.length > 0, amounts, action, reward, level };
    this.table.add(grant);
    this.tally(grant, 1);
  }

  /** Counts what the news so far allows. It is called once for each round. */
  advance(): void {
    const { table, state } = this;
    passRound(state.lateness);
    const { front, slices } = state.lateness;
    let number = 0;
    for (let slice = SLICES - 1; slice >= 0; slice--) {
      number = Math.max(number, state.counted[slice]!);
      const due = front - slices[slice]!;
      const inOrder = slice === SLICES - 1;
      while (number < table.last && (table.roundOf(number + 1) <= due || (inOrder && !table.isSilent(number + 1)))) {
        this.change(++number, (grant) => this.countUpTo(grant, slice + 1));
      }
      state.counted[slice] = number;
    }
    while (table.dropped < state.counted[SLICES - 1]! && !table.isSilent(table.dropped + 1)) table.dropOldest();
    if (state.stride > 1 && table.last - state.counted[SLICES - 1]! < this.most / 64) this.widenSample();
  }

  /**
   * Takes in a cost, when `now` rounds have been decided. Returns its grant as it was, if that is followed and was
   * silent. For one that was let go too soon, it returns the number of grants that it stands for.
   */
  hear({ id, round, cost }: Omit<CostReport, 'late'>, now: number): Grant | number | undefined {
    const { table, state } = this;
    const number = round === null ? table.withKey(keyOf(id)) : table.withRound(round);
    const costly = cost.some((units) => units > 0);
    if (number === undefined) return costly ? this.hearOfLost(id, round, now) : undefined;
    if (!table.isSilent(number)) return undefined;
    if (costly) noteCost(state.lateness, table.roundOf(number), now, this.isInTurn(number));
    return this.change(number, (grant) => (grant.silent = false));
  }

  /** Lets a follower change its fields of a round's grant, if that is still silent. Says whether it was. */
  amendSilent(round: number, amend: (grant: Grant) => void): boolean {
    const number = this.table.withRound(round);
    if (number === undefined || !this.table.isSilent(number)) return false;
    this.change(number, amend);
    return true;
  }

  save(): SavedGrants {
    return [this.state, this.table.save()];
  }

  /** It is at least as late as the oldest grant here, which makes later ones be kept for longer. */
  private hearOfLost(id: string, round: number | null, now: number): number | undefined {
    const { table, state } = this;
    if (!state.gaveUp || table.dropped === table.last) return undefined;
    const oldest = table.read(table.dropped + 1);
    const weight = Math.max(oldest.weight, state.stride);
    if (keyOf(id) % weight !== 0 || (round ?? 0) > oldest.round) return undefined;
    noteCost(state.lateness, round ?? oldest.round, now);
    return weight;
  }

  /** Reported grants are dropped each round, so this looks at those of one round's news at most. */
  private isInTurn(number: number): boolean {
    if (this.trust === 1) return false;
    let first = this.table.dropped + 1;
    while (!this.table.isSilent(first)) first++;
    return first === number;
  }

  private countUpTo(grant: Grant, slices: number): void {
    const more = slices - grant.slices;
    grant.slices = slices;
    this.follower.count(grant, (grant.weight * more) / SLICES);
  }

  private tally(grant: Grant, sign: 1 | -1): void {
    const { weight, slices, silent, amounts } = grant;
    if (slices < SLICES) this.follower.expect(grant, (sign * weight * (SLICES - slices)) / SLICES);
    if (!silent) return;
    for (let i = 0; i < amounts.length; i++) {
      this.state.silent[i]! += sign * weight * amounts[i]!;
      if (slices < SLICES) this.state.awaited[i]! += sign * weight * amounts[i]!;
    }
  }

  private change(number: number, change: (grant: Grant) => void): Grant {
    const grant = this.table.read(number);
    this.tally(grant, -1);
    change(grant);
    this.tally(grant, 1);
    this.table.write(number, grant);
    return grant;
  }

  /** Grants that still have to be kept, as they have not been overtaken by far. */
  private isKept(number: number): boolean {
    const { trust, newest, slices } = this.state.lateness;
    if (trust < 1 || number > this.state.counted[SLICES - 1]!) return true;
    return this.table.roundOf(number) > newest - KEPT_FOR * slices[SLICES - 1]!;
  }

  /** Doubles the sample, if the grants that have to be kept take under an eighth of the table. */
  private widenSample(): void {
    const { table, state } = this;
    const eighth = table.last - Math.floor(this.most / 8);
    if (eighth <= table.dropped || !this.isKept(eighth)) state.stride /= 2;
  }

  private makeRoom(): void {
    const { table, most } = this;
    const followed = table.last - table.dropped;
    if (followed >= LEAST_KEPT * most && !this.isKept(table.dropped + 1)) this.letOldestGo();
    else if (followed >= most) this.halveSample();
  }

  private letOldestGo(): void {
    const { table, state } = this;
    this.tally(table.read(table.dropped + 1), -1);
    table.dropOldest();
    state.gaveUp = true;
  }

  private halveSample(): void {
    const { table, state } = this;
    state.stride *= 2;
    this.table = new GrantTable(this.resources);
    const counted = state.counted.map(() => 0);
    for (let number = table.dropped + 1; number <= table.last; number++) {
      const grant = table.read(number);
      this.tally(grant, -1);
      if (grant.key % state.stride !== 0) continue;
      grant.weight = Math.max(grant.weight, state.stride);
      this.table.add(grant);
      this.tally(grant, 1);
      counted.fill(this.table.last, 0, grant.slices);
    }
    state.counted = counted;
  }
}
