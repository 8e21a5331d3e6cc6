/** A log of chosen actions, sorted into what it shows of each action and where it shows nothing. */
import { effectiveCount } from '../statistics.ts';
import { Donors } from './donors.ts';
import { featuresOf } from './features.ts';
import type { History } from './history.ts';
import { type Strata, stratify } from './strata.ts';

const LEAST_STRATUM = 50;
/** With fewer rewards than this, nothing is known of an action. */
export const LEAST_SCORED = 5;
/** Standard errors by which logged probabilities may miss the counts of their actions. */
const MOST_ERRORS = 4;
/** A donor whose action had a chance of 1 keeps this weight, so that it can be picked if there is no other. */
const LEAST_ODDS = 1e-6;

export interface LoggedAction {
  name: string;
  taken: Donors;
  scored: Donors;
  /** How many rewards of equal weight would say as much as its own. It is small if a few rounds carry the weight. */
  evidence: number;
  /** By stratum, the share of the rounds without its reward that are like no donor's. */
  blind: number[];
}

export const oddsAgainst = (chance: number): number => Math.max(LEAST_ODDS, 1 / chance - 1);

export const isKnown = ({ evidence }: LoggedAction): boolean => Math.round(evidence) >= LEAST_SCORED;

export class ChoiceLog {
  readonly actions: LoggedAction[];
  readonly strata: Strata;
  /** By round. An action is its place in `actions`, or their number for none. An unscored reward is NaN. */
  readonly taken: Uint16Array;
  readonly rewards: Float64Array;
  readonly costs: Float64Array[];
  /** By round, the chance that its action was taken, and that it was both taken and scored. */
  readonly chances: Float64Array;
  readonly scoredChances: Float64Array;
  /** Why the chances are estimates, if they are. */
  readonly estimated: 'missing' | 'misfit' | null;

  constructor(history: History) {
    const { rounds, settings } = history;
    const names = settings.actions.map(({ name }) => name);
    const numbers = new Map(names.map((name, at) => [name, at]));
    const taken = (this.taken = new Uint16Array(rounds));
    const rewards = (this.rewards = new Float64Array(rounds));
    this.costs = settings.resources.map(() => new Float64Array(rounds));
    for (let round = 0; round < rounds; round++) {
      const [option] = history.offers.options(round);
      taken[round] = numbers.get(option?.action ?? '') ?? names.length;
      rewards[round] = option?.reward ?? 0;
      option?.cost.forEach((units, i) => (this.costs[i]![round] = units));
    }
    const strata = (this.strata = stratify({
      features: featuresOf(history),
      groups: taken,
      groupCount: names.length + 1,
      results: [
        rewards,
        rewards.map((reward) => Number(Number.isNaN(reward))),
        ...this.costs.slice(0, 3).map((costs) => costs.map(Math.log1p)),
      ],
      leastRounds: Math.max(LEAST_STRATUM, Math.sqrt(rounds), 5 * names.length),
    }));
    const places = [...names, ''].map((): number[] => []);
    strata.order.forEach((round, place) => places[taken[round]!]!.push(place));
    this.actions = names.map((name, at) => ({
      name,
      taken: new Donors(places[at]!, strata),
      scored: new Donors(
        places[at]!.filter((place) => !Number.isNaN(rewards[strata.order[place]!])),
        strata,
      ),
      evidence: 0,
      blind: [],
    }));

    const logged = history.probabilities.values.slice(0, rounds);
    const isMissing = this.actions.some((action) => action.taken.rounds.some((round) => Number.isNaN(logged[round])));
    const isMisfit = !isMissing && this.actions.some((action) => gapOf(action, logged, rounds) < 0);
    this.estimated = isMissing ? 'missing' : isMisfit ? 'misfit' : null;
    const shareAt = (round: number, kind: 'taken' | 'scored'): number => {
      const leaf = strata.leafOf[round]!;
      return (this.actions[taken[round]!]?.[kind].counts[leaf] ?? NaN) / this.sizeOf(leaf);
    };
    this.chances = this.estimated ? logged.map((_, round) => shareAt(round, 'taken')) : logged;
    this.scoredChances = this.chances.map(
      (chance, round) => (chance * shareAt(round, 'scored')) / shareAt(round, 'taken'),
    );
    for (const action of this.actions) {
      action.evidence = effectiveCount(
        Array.from(action.scored.rounds, (round) => oddsAgainst(this.scoredChances[round]!)),
      );
      action.blind = this.blindSharesOf(action);
    }
  }

  private sizeOf(leaf: number): number {
    const { from, to } = this.strata.leaves[leaf]!;
    return to - from;
  }

  /** A stratum is blind to an action if it has far fewer rewards of it than the action's chance would have given. */
  private blindSharesOf(action: LoggedAction): number[] {
    const { taken, scored } = action;
    if (!isKnown(action)) return scored.counts.map(() => 1);
    const chance = this.estimated
      ? taken.rounds.length / this.taken.length
      : taken.rounds.reduce((least, round) => Math.min(least, this.chances[round]!), 1);
    const rate = (chance * scored.rounds.length) / taken.rounds.length;
    // A split can leave a stray round or two on its wrong side.
    const isShut = scored.counts.map(
      (count, leaf) => count <= 2 && rate * this.sizeOf(leaf) >= LEAST_SCORED * (1 + count),
    );
    const open = isShut.reduce((sum, shut, leaf) => sum + (shut ? 0 : this.sizeOf(leaf)), 0);
    const gap = this.estimated ? 0 : Math.max(0, gapOf(action, this.chances, open));
    return isShut.map((shut) => (shut ? 1 : gap && Math.min(1, gap / Math.max(1, open - taken.rounds.length))));
  }
}

/**
 * A round whose action had the chance p stands for 1/p rounds. This gives `rounds` less the sum of those, or 0 if luck
 * could explain the difference. Above 0, the action had no chance in that many rounds. Below 0, its chances are too low
 * to be true.
 */
function gapOf({ taken }: LoggedAction, chances: Float64Array, rounds: number): number {
  let [covered, variance] = [0, 0];
  for (const round of taken.rounds) {
    covered += 1 / chances[round]!;
    variance += (1 - chances[round]!) / chances[round]! ** 2;
  }
  return Math.abs(rounds - covered) > MOST_ERRORS * Math.sqrt(variance) + 0.01 * rounds ? rounds - covered : 0;
}
