/** What the JSON columns hold. Amounts are in units, in the order of the resources. */
import type { Figures } from '@paceline/engine';
import type { Basis, BenchmarkName } from '@paceline/optima';
import type { Aims, CapUse, Conditions, Context, Mean } from '@paceline/schemas';

/** Where a campaign stands. With its plan, this is all that the audit keeps of it in memory. */
export interface Totals extends Figures {
  step: number;
  granted: number;
  prices: number[];
  lastGrantedRound: number | null;
  lastGrantedTime: number | null;
  /** Decisions by reason, and grants by action for the first actions granted. */
  reasons: number[];
  actions: string[];
  grants: number[];
  nextSampleRound: number;
  /** The slots that have ended, and the first of them that got an outcome after it was solved. */
  endedSlots: number;
  staleSlot: number | null;
  /** The task that solves the whole campaign, as long as nothing has been learned since. */
  finalTask: number | null;
  awaitsOutcome: boolean;
  /** Over all periods: the grants whose reward has come, and an auction's wins with what they paid. */
  outcomes?: Record<'rewards' | 'wins' | 'paid', number>;
  facts: Record<'revised' | 'paused' | 'adjusted' | 'lateFeedback' | 'narrowed', boolean> & { conditions?: true };
  /** Once a holder has told of any: the requests that holders decided, which are no rounds, and the position of their last sample. */
  leased?: Record<'requests' | 'granted' | 'sampledAt', number>;
  /** Only where budgets renew. */
  period?: PeriodStart;
  /**
   * How many costs have come, the rounds and grants at the latest, and how many later holds timed out.
   * A campaign that opened in format 1 has neither this nor `outcomes`, since its file did not count from the start.
   */
  costs?: { heard: number; rounds: number; granted: number; missed: number };
  /** Only once the campaign has had a target or a minimum. */
  watch?: Watch;
  /** Only while the present period has aims. */
  pursuit?: Pursuit;
}

/** The rounds of a sixteenth of a period, with what they have earned and cost, however late. */
export interface Cohort {
  firstRound: number;
  position: number;
  /** That of its latest grant. */
  lastTime: number | null;
  requests: number;
  grants: number;
  /** How many of those have a reward, its sum, and the sum of its squares. */
  rewarded: number;
  reward: number;
  squares: number;
  spent: number[];
}

/** A period's aims, and its rounds since it had any. */
export interface Pursuit {
  aims: Aims;
  /** The position from which they have been as they are. */
  since: number;
  /** All of the period's that were inside the horizon. */
  requests: number;
  cohorts: Cohort[];
  /** The sixteenths that had passed when it was last looked at. */
  looks: number;
  /** It is over, and has raised what alerts it will. */
  isJudged: boolean;
}

/** What the alert `off-target` keeps through the periods. */
export interface Watch {
  /** The longest that a reward has lately taken, and the largest. */
  delayMs: number;
  top: number;
  /** An outcome has raised the reward that a win had been given. */
  restates?: true;
  /** The periods that have ended with no verdict yet, and when they were last looked at. */
  waiting: number[];
  checkedAt: number | null;
  keys?: KeyWatch;
}

/** A key's minimum in one window. `end` is a time, or else a position. */
export interface KeyOwed {
  cap: string;
  resource: number;
  key: string;
  window: number;
  min: number;
  end: number;
}

export interface KeyWatch {
  /** The position at which to look at the keys again. */
  next: number;
  /** The last look, and the last revision of a key that was under way. */
  looked: Pick<Totals, 'position' | 'time'>;
  revised: Pick<Totals, 'position' | 'time'>;
  /** Those whose time ended with holds that could make them good. */
  waiting: KeyOwed[];
}

/** How a period began. Slots are numbered through all the periods, and its own plan's first is `firstSlot`. */
export interface PeriodStart {
  number: number;
  firstSlot: number;
  firstStep: number;
  /** Positions on the horizon. */
  start: number;
  end: number;
  carried: number[];
  /** Its budgets as stated. Present only where they differ from the budgets less `carried`. */
  stated?: number[] | undefined;
  roundsBefore: number;
  grantedBefore: number;
  rewardBefore: number;
  /** The earlier periods that have had news since they were solved. */
  stale: number[];
}

/** A period that has ended. Late costs and rewards still move it. */
export interface PeriodTotals
  extends
    Omit<PeriodStart, 'grantedBefore' | 'rewardBefore' | 'stale'>,
    Pick<
      Totals,
      | 'step'
      | 'rounds'
      | 'granted'
      | 'reward'
      | 'budget'
      | 'spent'
      | 'held'
      | 'overrun'
      | 'drift'
      | 'stoppingTime'
      | 'finalTask'
      | 'pursuit'
    > {
  /** How many slot numbers it used, and how many slots its last plan has. */
  slots: number;
  planSlots: number;
  /** The step at which the next one began. */
  endStep: number;
  /** Spend above these is overrun. */
  ceilings: number[];
}

/** The `extra` of a round or a control, which is null where it would be empty. */
export interface Extra {
  /** From the second on. */
  period?: number;
  context?: Context;
  limitingCap?: string;
  /** What refused the wanted action, as it stood then. */
  limit?: [key: string | null, max: number, remaining: number, retryAt: number | null];
  /** By listed action, what its paced keys added to each price, and then charged for a grant. From format 3. */
  tolls?: (number[] | null)[];
  conditions?: Conditions;
  /** Of a wide round: the hash of its row of `menus`, and the cost of each action for which that row has none. */
  menu?: string;
  usualCost?: number[];
  /** The keys that a hold, or spend outside any round, counts against. */
  caps?: CapUse[];
  /** Of spend that its command dated: that time on the campaign's wall clock, and whether its period had ended. */
  localAt?: number;
  isPast?: true;
  /** What a request that a holder decided had earned when its cost came. */
  reward?: number;
  /** Of a revision. */
  keepsPlan?: true;
}

/** A slot's rounds. A round's spend and reward count here, however late they come. */
export interface SlotTotals {
  slot: number;
  step: number;
  firstRound: number | null;
  lastRound: number | null;
  firstTime: number | null;
  lastTime: number | null;
  reward: number;
  spent: number[];
  openHolds: number;
  /** Only where budgets renew. */
  period?: number;
  /** Some hold of the slot counts against a cap. */
  hasCaps?: true;
}

export type StoredSample = Pick<
  Totals,
  'rounds' | 'granted' | 'time' | 'position' | 'reward' | 'spent' | 'prices' | 'reasons' | 'grants'
> & { planned: number[] };

/** Void has the first two only. An outcome's options have no probability. */
export type StoredOption = [
  action: string,
  probability: number | null,
  reward?: number | null,
  cost?: number[],
  mean?: Mean | null,
  /** What the learner expected: the reward, and then each cost. */
  expected?: number[],
];

/** Among a wide round's options, a run of actions that are not listed: the sum of their chances, and their number. */
export type Unlisted = [action: null, probability: number, count: number];

/** An action of a row of `menus`, with the most that it might cost. */
export type MenuItem = [action: string, cost?: number[]];

/** Benchmarks to solve from what was known at a step, so that the answer does not depend on when it is worked out. */
export interface Task {
  campaign: number;
  step: number;
  /** Every benchmark, rather than those that go slot by slot. */
  whole: boolean;
  fromSlot: number;
  throughSlot: number;
  /** The plan counts up to here. Null for all of it. */
  position: number | null;
  /** Those that have rounds. */
  slots: { slot: number; firstRound: number; lastRound: number; reward: number }[];
  /** About how many numbers the solver has to read. */
  size: number;
  /** Only where budgets renew. The slots above then count from the period's first. */
  period?: Pick<PeriodStart, 'number' | 'firstSlot' | 'firstStep'> & { lastStep: number };
  /** With rollover, from format 3: the money that the period had and did not pass on. */
  kept?: number[];
  /** Some request so far was not paced, or had a floor or an auction of its own. */
  hasConditions?: true;
  /** Some request so far was decided by a holder. */
  isLeased?: true | undefined;
}

export interface Answer {
  basis: Basis;
  /** The share of the grants whose reward is known, where the others are ignored and there are any. */
  coverage?: number;
  capsLeftOut?: string[];
  /** With `minimize`: the optima are the least spend of this resource, and `spent` is what the requests did cost. */
  minimized?: { resource: string; spent: number };
  optima: Partial<
    Record<BenchmarkName, { value: number; interval: [number, number] | null } | { value: null; reason: string }>
  >;
}
