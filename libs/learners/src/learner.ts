/**
 * What the primal and dual services ask of a learner. Costs are in units, and prices in reward per unit.
 * A learner is deterministic: no clock, no `Math.random`, and `exp` and `ln` from math.ts.
 */
import type { Plan } from '@paceline/campaign';
import type {
  Bid,
  Candidate,
  Choice,
  Conditions,
  Context,
  DemandSeen,
  Ladder,
  Lesson,
  PriceUpdate,
  RoundDecided,
  Settings,
} from '@paceline/schemas';

/** One request, as the primal learner sees it. */
export interface Offer {
  round: number;
  /** The position on the horizon at which the round begins. */
  position: number;
  prices: readonly number[];
  /** In the order listed, each with probability 0. The learner may change and reorder them in place. */
  candidates: Candidate[];
  context: Context | null;
  conditions: Conditions | null;
  /** In an auction, the latest that the dual has sent, by band. */
  ladders: Map<number, Ladder>;
  /** The campaign's fallback is among them, so void is no choice. */
  mustServe: boolean;
}

export type Ranking = Pick<Choice, 'candidates' | 'voidRank' | 'voidProbability'>;

interface Resumable {
  /** Plain data for a snapshot, from which the learner resumes exactly. */
  save(): unknown;
}

export interface PrimalLearner extends Resumable {
  /** Gives each candidate what is `expected` of it, before any choice is made. */
  forecast?(offer: Offer): void;
  /** Ranks the candidates and gives each its probability. In an auction it lowers the candidate's cost to the bid. */
  choose(offer: Offer): Ranking;
  /** Takes in each of the dual's updates, in order, once the lag allows it. */
  learn(update: PriceUpdate): void;
  /** The settings changed. Actions may have been added or retired, and the order of the others may differ. */
  revise?(settings: Settings): void;
  /** As it last heard them, to pass on to holders. */
  told?(): Pick<PriceUpdate, 'trial' | 'room'>;
}

/** Where a campaign stands. The dual service keeps it current, and updates it before each call to the learner. */
export interface Pace {
  settings: Settings;
  plan: Plan;
  rounds: number;
  /** The position on the horizon after the latest round. */
  position: number;
  /** In the present period: the rounds before it, the rewards that have come, and those forecast for the rest. */
  roundsBefore: number;
  earned: number;
  hoped: number;
  spent: number[];
  /** Of a lease, only what its open bids hold. */
  held: number[];
  /** Once a holder has told of any: the requests that holders have decided, and those of them before the present period. */
  leased?: { requests: number; before: number };
}

/** A decided round, with what the plan gave it by resource. */
export interface SeenRound {
  decision: RoundDecided;
  planned: number[];
}

/** A cost as its client reported it, or as a timeout charged it. */
export interface CostReport {
  /** If its id is forgotten, the last round that is. */
  round: number;
  cost: readonly number[];
  bid: Bid | null;
  /** When a holder decided the request, which then has no round. */
  at?: number;
  isForgotten?: true;
}

export interface DualLearner extends Resumable {
  prices(): number[];
  /** A round was decided, whatever the reason. With upfront feedback this is all that there is to see. */
  decided(round: SeenRound): void;
  /** A holder told of its requests, for which the plan gave these amounts. Their costs follow, and then `synced`. */
  sampled?(demand: DemandSeen, planned: readonly number[]): void;
  synced?(): void;
  /** A round's hold ended: at its cost, or at what a timeout charged. A lost auction costs 0 and has `won` false. */
  paid?(round: SeenRound, cost: readonly number[], won: boolean | null): void;
  /** A cost became known, however late. This comes before any `paid` or `learned` that it brings about. */
  reported?(report: CostReport): void;
  /** The last round whose silence means that it cost nothing. Without this, any silence does in the end. */
  freeThrough?(): number;
  /** A round has a lesson. The primal gets the same one. */
  learned?(round: SeenRound, lesson: Lesson): void;
  /** The settings and the plan changed. */
  revised?(): void;
  /** A period began, with nothing spent. Without this, `revised` is called. */
  renewed?(): void;
  /** The prices for the first rounds of the next period, which are decided before the dual sees it. By default `prices`. */
  openingPrices?(): number[];
  /** Adds to the update that the primal is about to get. */
  annotate?(update: PriceUpdate): void;
}

/** Makes a campaign's learners: new ones, or from what `save` gave. */
export interface Learners {
  primal(settings: Settings, saved?: unknown): PrimalLearner;
  dual(pace: Readonly<Pace>, saved?: unknown): DualLearner;
  /** Names the form of what they save. They are given back only what has their own tag. */
  tagOf?(settings: Settings): string;
}
