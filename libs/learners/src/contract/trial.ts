/** A bare stand-in for the three services, which runs a pair of learners under chosen conditions. For tests only. */
import {
  type CampaignDocument,
  plannedBetween,
  planOf,
  positionOf,
  resolveSettings,
  reviseDocument,
  revisePlan,
  type Revision,
  traitsOf,
  VOID,
} from '@paceline/campaign';
import { draw, drawKey } from '@paceline/hashing';
import type { Candidate, Choice, Feedback, Lesson, Option, PriceUpdate, RoundDecided } from '@paceline/schemas';
import type { DualLearner, Learners, Pace, PrimalLearner, SeenRound } from '../learner.ts';
import { campaignFor, optionOf, ROUNDS } from './world.ts';

export interface Conditions {
  feedback: Feedback;
  rounds?: number;
  /** Replaces keys of the world's campaign file. */
  campaign?: Partial<CampaignDocument>;
  /** How many rounds an outcome takes to come, or null if it never does and its hold is charged. */
  delay?(round: number): number | null;
  offers?(round: number, action: string): boolean;
  paused?(round: number): boolean;
  /** By the round that they come before. */
  revisions?: Record<number, Revision>;
  /** The learners are saved and made anew before every such round. */
  restartEvery?: number;
}

export interface TrialResult {
  decisions: RoundDecided[];
  reward: number;
  spent: number[];
}

function sample({ candidates, draw }: Choice): number {
  let total = 0;
  return candidates.findIndex(({ probability }) => draw < (total += probability));
}

function add(totals: number[], amounts: readonly number[], sign = 1): void {
  amounts.forEach((amount, resource) => (totals[resource]! += sign * amount));
}

class Trial {
  readonly result: TrialResult;
  private document: CampaignDocument;
  private readonly pace: Pace;
  private primal: PrimalLearner;
  private dual: DualLearner;
  private prices: readonly number[];
  private lessons: Lesson[] = [];
  /** The dual's updates that the lag still holds back, each with the rounds decided by then. */
  private readonly updates: { after: number; update: PriceUpdate }[] = [];
  private readonly due = new Map<number, SeenRound[]>();

  constructor(
    private readonly learners: Learners,
    private readonly conditions: Conditions,
  ) {
    this.document = { ...campaignFor(conditions.feedback, conditions.rounds ?? ROUNDS), ...conditions.campaign };
    const settings = resolveSettings(this.document);
    const [spent, held] = [settings.resources.map(() => 0), settings.resources.map(() => 0)];
    this.pace = { settings, plan: planOf(settings), rounds: 0, position: settings.horizon.edges[0]!, spent, held };
    this.primal = learners.primal(settings);
    this.dual = learners.dual(this.pace);
    this.prices = this.dual.prices();
    this.result = { decisions: [], reward: 0, spent };
  }

  play(round: number): void {
    const { revisions, restartEvery, delay = (): number => 0, feedback } = this.conditions;
    if (revisions?.[round]) this.revise(revisions[round]);
    if (restartEvery && round % restartEvery === 0) this.restart();
    const seen = this.decide(round);
    const at = round + (delay(round) ?? 50);
    if (feedback !== 'upfront') this.due.set(at, [...(this.due.get(at) ?? []), seen]);
    for (const earlier of this.due.get(round) ?? []) this.settle(earlier, delay(earlier.decision.round) === null);
    this.due.delete(round);
  }

  private revise(revision: Revision): void {
    const { pace } = this;
    this.document = reviseDocument(this.document, revision);
    pace.settings = resolveSettings(this.document);
    pace.plan = revisePlan(pace.plan, pace.settings, pace.position, pace.spent);
    this.primal.revise?.(pace.settings);
    this.dual.revised?.();
    this.publish();
  }

  private restart(): void {
    this.primal = this.learners.primal(this.pace.settings, structuredClone(this.primal.save()));
    this.dual = this.learners.dual(this.pace, structuredClone(this.dual.save()));
  }

  private publish(): void {
    const update = {
      campaign: this.pace.settings.id,
      prices: this.dual.prices(),
      lessons: this.lessons,
      room: [],
    } as PriceUpdate;
    this.dual.annotate?.(update);
    this.updates.push({ after: this.pace.rounds, update });
    this.lessons = [];
  }

  private catchUp(round: number): void {
    const lag = Math.min(this.pace.settings.lag, Math.floor((round - 1) / 16));
    while (this.updates[0] && this.updates[0].after < round - lag) {
      const { update } = this.updates.shift()!;
      this.prices = update.prices;
      this.primal.learn(update);
    }
  }

  private candidates(round: number): Candidate[] {
    const { feedback, offers = (): boolean => true } = this.conditions;
    const { settings } = this.pace;
    return settings.actions
      .filter(({ name }) => feedback === 'auction' || offers(round, name))
      .map(({ name, maxCost }) => {
        const { reward, cost } = optionOf(feedback, name, round);
        const known = {
          cost: feedback === 'upfront' ? cost : [...maxCost],
          reward: traitsOf(settings).learnsRewards ? null : reward,
        };
        return { action: name, probability: 0, mean: null, ...known };
      });
  }

  /** Over a clock, the rounds come evenly. */
  private timeOf(round: number): number {
    const { rounds, edges } = this.pace.settings.horizon;
    return edges[0]! + Math.floor(((round - 1) / rounds) * (edges.at(-1)! - edges[0]!));
  }

  private decide(round: number): SeenRound {
    const { pace } = this;
    const { settings } = pace;
    this.catchUp(round);
    const [prices, position] = [[...this.prices], positionOf(settings, round - 1, this.timeOf(round))];
    const ranking = this.primal.choose({ round, position, prices, candidates: this.candidates(round) });
    const decision = this.grant(round, { ...ranking, prices, draw: draw(drawKey(settings.seed, settings.id), round) });
    const reached = positionOf(settings, round, this.timeOf(round));
    const planned = settings.resources.map((_, resource) =>
      plannedBetween(pace.plan, resource, pace.position, reached),
    );
    Object.assign(pace, { rounds: round, position: reached });
    add(settings.feedback === 'upfront' ? pace.spent : pace.held, decision.amounts);
    if (settings.feedback === 'upfront')
      this.result.reward += decision.choice.candidates[decision.granted]?.reward ?? 0;
    this.result.decisions.push(decision);
    this.dual.decided({ decision, planned });
    this.publish();
    return { decision, planned };
  }

  /** Simpler than the ledger: it grants nothing while the dearest round would not fit. */
  private grant(round: number, choice: Choice): RoundDecided {
    const { settings, spent, held } = this.pace;
    const limitingResource = settings.resources.findIndex(
      ({ budget, maxCost }, i) => spent[i]! + held[i]! + maxCost > budget,
    );
    const wanted = sample(choice);
    const common = { id: String(round), round, choice, wanted, limitingResource };
    const refusal = this.conditions.paused?.(round) ? 'paused' : limitingResource >= 0 && 'budget';
    if (refusal) return { ...common, granted: -1, probability: 1, reason: refusal, amounts: [] };
    const { probability = choice.voidProbability, cost = [] } = choice.candidates[wanted] ?? {};
    return { ...common, granted: wanted, probability, reason: wanted < 0 ? 'declined' : 'chosen', amounts: cost };
  }

  private settle(seen: SeenRound, missing: boolean): void {
    const { feedback } = this.conditions;
    const { round, choice, granted, amounts, probability } = seen.decision;
    const options = choice.candidates.map(({ action }) => optionOf(feedback, action, round));
    const taken = options[granted];
    if (taken) this.pay(seen, taken, missing ? amounts : null);
    if (feedback !== 'auction' && !missing) {
      const shown = feedback === 'full' ? options : options.filter((option) => option === taken);
      const lesson = {
        round,
        action: taken?.action ?? VOID,
        probability,
        prices: choice.prices,
        options: shown,
      } as Lesson;
      this.dual.learned?.(seen, lesson);
      this.lessons.push(lesson);
    }
    this.publish();
  }

  private pay(seen: SeenRound, { reward, cost }: Option, charged: number[] | null): void {
    const { amounts } = seen.decision;
    const won = this.conditions.feedback === 'auction' && !charged ? amounts[0]! > cost[0]! : null;
    const paid = charged ?? (won === false ? [0] : cost);
    add(this.pace.held, amounts, -1);
    add(this.pace.spent, paid);
    if (won !== false) this.result.reward += reward;
    this.dual.paid?.(seen, paid, won);
  }
}

export function runTrial(learners: Learners, conditions: Conditions): TrialResult {
  const trial = new Trial(learners, conditions);
  for (let round = 1; round <= (conditions.rounds ?? ROUNDS); round++) trial.play(round);
  return trial.result;
}
