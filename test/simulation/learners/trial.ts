/** Runs a pair of learners in the real steps, as a client in the steady world would drive them. */
import { type CampaignDocument, resolveSettings, type Revision } from '@paceline/campaign';
import { LEARNERS, Loop } from '@paceline/engine';
import type { Learners } from '@paceline/learners';
import { type Command, command, type Entry, type Feedback, type RoundDecided } from '@paceline/schemas';
import { campaignFor, optionOf, ROUNDS } from './world.ts';

export interface Conditions {
  feedback: Feedback;
  /** Left out, the campaign's preset picks them. */
  learners?: Learners;
  rounds?: number;
  /** Replaces keys of the world's campaign file. */
  campaign?: Partial<CampaignDocument>;
  /** How many rounds an outcome takes to come, or null if it never does and its hold times out. */
  delay?(round: number): number | null;
  offers?(round: number, action: string): boolean;
  paused?(round: number): boolean;
  /** By the round that they come before. */
  revisions?: Record<number, Revision>;
  /** The steps are saved and made anew before every such round. */
  restartEvery?: number;
}

export interface TrialResult {
  decisions: RoundDecided[];
  reward: number;
}

const TIMEOUT_ROUNDS = 60;
const REMEMBERED_ROUNDS = 120;

/** Rounds come evenly over a clock horizon, and otherwise each second. */
function timingOf(document: CampaignDocument): { startMs: number; gapMs: number } {
  const { timeZone, edges, rounds } = resolveSettings(document).horizon;
  return timeZone === null
    ? { startMs: 0, gapMs: 1000 }
    : { startMs: edges[0], gapMs: (edges.at(-1) - edges[0]) / rounds };
}

class Trial {
  readonly result: TrialResult = { decisions: [], reward: 0 };
  private readonly conditions: Required<Conditions>;
  private loop: Loop;
  private readonly id: string;
  private readonly gapMs: number;
  private nowMs: number;
  private actions: string[] = [];
  /** Outcomes by the round that they follow. */
  private readonly due = new Map<number, Partial<Command>[]>();

  constructor(conditions: Conditions) {
    const usual = { delay: () => 0, offers: () => true, paused: () => false, revisions: {}, restartEvery: Infinity };
    this.conditions = { ...usual, ...conditions, learners: conditions.learners ?? LEARNERS };
    const document = { ...campaignFor(conditions.feedback, conditions.rounds), ...conditions.campaign };
    const { startMs, gapMs } = timingOf(document);
    [this.id, this.nowMs, this.gapMs] = [document.id, startMs, gapMs];
    this.loop = new Loop({ learners: this.conditions.learners });
    const lasting = (rounds: number) => `${rounds * gapMs}ms`;
    const times = { clock: 'event', outcomeTimeout: lasting(TIMEOUT_ROUNDS), rememberFor: lasting(REMEMBERED_ROUNDS) };
    this.configure('open', 'open', { ...times, ...document });
  }

  play(round: number): void {
    const { revisions, restartEvery, paused, delay } = this.conditions;
    if (revisions[round]) this.configure('revise', `revise ${round}`, revisions[round]);
    if (paused(round) !== paused(round - 1)) this.send(paused(round) ? 'pause' : 'resume', { id: `switch ${round}` });
    if (round % restartEvery === 0) this.restart();
    const outcome = this.outcomeOf(this.request(round));
    if (outcome && delay(round) !== null) {
      const at = round + delay(round);
      this.due.set(at, [...(this.due.get(at) ?? []), outcome]);
    }
    for (const fields of this.due.get(round) ?? []) {
      this.result.reward += this.send('outcome', fields).find(({ type }) => type === 'OutcomeRecorded').reward ?? 0;
    }
    this.due.delete(round);
    this.nowMs += this.gapMs;
  }

  /** A rejection would mean that the learners never met the trouble. */
  private send(type: Command['type'], fields: Partial<Command>): Entry[] {
    const { posting, answer } = this.loop.send(command(type, this.id, { time: this.nowMs, ...fields }));
    if (answer?.code) throw new Error(`the trial's ${type} was rejected: ${answer.detail}`);
    return posting.entries;
  }

  private configure(type: 'open' | 'revise', id: string, document: object): void {
    const entry = this.send(type, { id, settings: JSON.stringify(document) }).find((each) => each.settings);
    const kept = this.actions.slice(0, entry.kept?.actions ?? 0);
    this.actions = [...kept, ...entry.settings.actions.map(({ name }) => name)];
  }

  private restart(): void {
    const { primal, ledger, dual } = this.loop;
    const saved = {
      primal: structuredClone(primal.save()),
      ledger: structuredClone(ledger.save()),
      dual: structuredClone(dual.save()),
    };
    this.loop = new Loop({ learners: this.conditions.learners, saved });
  }

  private request(round: number): RoundDecided {
    const { feedback, offers } = this.conditions;
    const offered = this.actions.filter((action) => offers(round, action));
    const fields = { id: String(round) };
    if (feedback === 'auction') fields.reward = optionOf(feedback, this.actions[0], round).reward;
    else if (feedback === 'upfront' || feedback === 'estimated')
      fields.options = offered.map((action) => optionOf(feedback, action, round));
    else if (offered.length < this.actions.length) fields.actions = offered.map((action) => ({ action, maxCost: {} }));
    if (this.conditions.campaign?.learnFrom) fields.context = { kind: `kind ${round % 3}`, size: round % 17 };
    const decision = this.send('request', fields).find(({ type }) => type === 'RoundDecided');
    if (feedback === 'upfront') this.result.reward += decision.choice.candidates[decision.granted]?.reward ?? 0;
    this.result.decisions.push(decision);
    return decision;
  }

  /** An auction's outcome is the price to beat, from which the ledger works out who won. */
  private outcomeOf({ id, round, choice, granted }: RoundDecided): Partial<Command> | null {
    const { feedback } = this.conditions;
    if (feedback === 'full')
      return { id, options: choice.candidates.map(({ action }) => optionOf(feedback, action, round)) };
    if (feedback === 'upfront' || granted < 0) return null;
    const taken = optionOf(feedback, choice.candidates[granted].action, round);
    return feedback === 'auction' ? { id, options: [taken] } : { id, cost: taken.cost, reward: taken.reward };
  }
}

export function runTrial({ rounds = ROUNDS, ...conditions }: Conditions): TrialResult {
  const trial = new Trial({ rounds, ...conditions });
  for (let round = 1; round <= rounds; round++) trial.play(round);
  return trial.result;
}
