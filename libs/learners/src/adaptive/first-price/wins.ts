/** Follows first-price bids until they have won or lost (grants.ts), and keeps the win curve that they show. */
import type { PriceUpdate, RoundDecided } from '@paceline/schemas';
import type { CostReport, Pace } from '../../learner.ts';
import { keptAfter } from '../fading.ts';
import { changePending, Grants, type SavedGrants } from '../grants.ts';
import { blindStake } from '../opening.ts';
import { breakSilence, newTrials, type Trials } from '../trial-bids.ts';
import { bandOf } from './bands.ts';
import {
  bidAt,
  chanceOf,
  countUpTo,
  fadeTallies,
  fitCurve,
  levelOfBid,
  type Shading,
  shadingOf,
  type Tallies,
  tally,
  type WinCurve,
} from './win-curve.ts';

/** Evidence counts for about this many wins, and for no more than all the bids so far. */
const MEMORY = 3000;
/** A band's curve is fitted again once this share of its bids is new, or this many. */
const NEW_SHARE = 1 / 32;
const MOST_NEW = 128;
/** It is also fitted again once the highest bid allowed has grown by this factor. */
const REFIT_AT = 1.25;
/** At each level, the bids of all bands count for at most this many of a band's own. */
const BORROWED = 0.2;

/** The weight of the latest win in the markup, and the most that one win counts for. */
const MARKUP_STEP = 0.02;
const MOST_MARKUP = 10;

interface Evidence {
  tallies: Tallies;
  /** Bids that have become evidence: in all, and since the last fit. And the wins since then. */
  counted: number;
  newBids: number;
  newWins: number;
}

interface Band extends Evidence {
  /** By level, the bids that are not evidence yet. */
  pending: Map<number, number>;
  curve: WinCurve;
  shading: Shading;
  /** For each of its bids, the bid times its chance. */
  spends: number[];
  /** The highest bid that it was fitted for. */
  most: number;
}

interface State extends Trials {
  all: Evidence;
  bands: Map<number, Band>;
  /** The bands whose shading the primal has not been sent. */
  unsent: Set<number>;
  /** What a win costs over its bid: above 1 where it pays a fee. */
  markup: number;
  /** The rounds of bidding since the latest win, and the most that these have been. */
  drought: number;
  longestDrought: number;
}

export type SavedWins = [State, SavedGrants];

const newEvidence = (): Evidence => ({ tallies: new Map(), counted: 0, newBids: 0, newWins: 0 });

/** Says whether enough is new to fit again, and if so fades what there is. */
function ripens(evidence: Evidence): boolean {
  if (evidence.newBids <= Math.min(MOST_NEW, NEW_SHARE * evidence.counted)) return false;
  evidence.counted += evidence.newBids;
  fadeTallies(
    evidence.tallies,
    Math.min(keptAfter(evidence.newWins, MEMORY), keptAfter(evidence.newBids, evidence.counted)),
  );
  evidence.newBids = evidence.newWins = 0;
  return true;
}

export class Wins {
  readonly state: State;
  readonly grants: Grants;

  /** A grant's `reward` is its band. */
  constructor(
    private readonly pace: Readonly<Pace>,
    saved?: SavedWins,
  ) {
    this.state = saved?.[0] ?? {
      ...newTrials(),
      all: newEvidence(),
      bands: new Map(),
      unsent: new Set(),
      markup: 1,
      drought: 0,
      longestDrought: 0,
    };
    this.grants = new Grants(
      1,
      {
        expect: ({ reward, level }, change) => changePending(this.band(reward).pending, level, change),
        count: ({ reward, level }, weight) => {
          breakSilence(this.state);
          this.note(reward, level, weight, 0);
        },
      },
      saved?.[1],
    );
  }

  band(number: number): Band {
    const { bands } = this.state;
    if (!bands.has(number)) bands.set(number, { ...newEvidence(), pending: new Map(), ...this.fit(number, new Map()) });
    return bands.get(number)!;
  }

  /** What a bid is expected to cost. */
  spendOf({ curve }: Band, bid: number): number {
    return bid * chanceOf(curve, bid) * this.state.markup;
  }

  /** The same, for the best bid on a win of this worth. */
  spendAt({ shading, spends }: Band, worth: number): number {
    const best = countUpTo(shading.worths, worth) - 1;
    return best < 0 ? 0 : spends[best]! * this.state.markup;
  }

  /** What the bids that are not evidence yet are expected to cost. */
  forecast(): number {
    let sum = 0;
    for (const band of this.state.bands.values()) {
      for (const [level, bids] of band.pending) sum += bids * this.spendOf(band, bidAt(level));
    }
    return sum;
  }

  decided(decision: RoundDecided): void {
    const { state, grants } = this;
    const reward = decision.choice.candidates[0]!.reward!;
    grants.advance();
    ripens(state.all);
    if (reward === 0) return;
    const number = bandOf(reward);
    const band = this.band(number);
    if (decision.granted >= 0 || decision.reason === 'declined')
      state.longestDrought = Math.max(state.longestDrought, ++state.drought);
    if (ripens(band) || this.mostBid() > REFIT_AT * band.most) Object.assign(band, this.fit(number, band.tallies));
    if (decision.granted < 0) return;
    grants.add(decision, { action: '', reward: number, level: levelOfBid(decision.amounts[0]!) });
    state.silence++;
  }

  hear(report: Omit<CostReport, 'late'>): void {
    const [grant, cost] = [this.grants.hear(report, this.pace.rounds), report.cost[0]!];
    if (typeof grant !== 'object' || cost === 0) return;
    this.state.drought = 0;
    this.note(grant.reward, grant.level, 0, grant.weight);
    this.state.markup += (Math.min(MOST_MARKUP, cost / grant.amounts[0]!) - this.state.markup) * MARKUP_STEP;
  }

  /** A timeout that charges the bid is taken as a win. */
  paid({ round }: RoundDecided, cost: readonly number[]): void {
    if (cost[0]! > 0 && this.pace.settings.onTimeout === 'charge') this.hear({ id: '', round, cost });
  }

  annotate(update: PriceUpdate): void {
    const { unsent } = this.state;
    if (unsent.size > 0) update.shadings = Array.from(unsent, (band) => ({ band, ...this.band(band).shading }));
    unsent.clear();
  }

  save(): SavedWins {
    return [this.state, this.grants.save()];
  }

  private note(band: number, level: number, bids: number, wins: number): void {
    for (const evidence of [this.state.all, this.band(band)]) {
      tally(evidence.tallies, level, bids, wins);
      evidence.newBids += bids;
      evidence.newWins += wins;
    }
  }

  /** A win pays all of a bid, however far above the market. So only a long drought lets bids pass a small stake. */
  private mostBid(): number {
    const { settings } = this.pace;
    const resource = settings.resources[0]!;
    const unspent = (this.state.longestDrought * resource.budget) / settings.horizon.rounds;
    return Math.min(resource.maxCost, Math.ceil(Math.max(1, blindStake(resource, settings), unspent)));
  }

  private fit(band: number, own: Tallies): Pick<Band, 'curve' | 'shading' | 'spends' | 'most'> {
    const most = this.mostBid();
    const tallies = new Map(own);
    for (const [level, [bids, wins]] of this.state.all.tallies) {
      const share = Math.min(1, BORROWED / Math.max(bids, wins));
      tally(tallies, level, share * bids, share * wins);
    }
    const curve = fitCurve(tallies, most);
    this.state.unsent.add(band);
    const shading = shadingOf(curve, most);
    return { curve, shading, most, spends: shading.bids.map((bid) => bid * chanceOf(curve, bid)) };
  }
}
