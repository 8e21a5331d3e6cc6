/** The client's public types. They import nothing but its errors, so that they can be published as they stand. */
import type { RejectedError } from './errors.ts';

/** Decimal text such as `'0.07'` is exact. A number is read as JavaScript prints it. */
export type Amount = string | number;

/** By resource. */
export type Amounts = Readonly<Record<string, Amount>>;

/** Names, or a map from name to limits. Only a campaign's settings or a revision may retire one. */
export type Actions = readonly string[] | Readonly<Record<string, { maxCost?: Amounts; retired?: boolean } | null>>;

/** Named texts, numbers and lists of texts. The audit keeps them. A name whose value is null or undefined is left out. */
export type Context = Readonly<Record<string, string | number | boolean | readonly string[] | null | undefined>>;

export interface CapSettings {
  /** The most for each key in each window. */
  max: Amount;
  overrides?: Overrides;
  /** What is counted. With none, grants are. */
  resource?: string;
  /** Context names, or `'action'`. */
  by?: string | readonly string[];
  /** `'hour'`, `'day'`, `'week'`, `'month'`, `'quarter'`, `'year'`, a duration such as `'10m'`, `'ever'` or `'open'`. */
  per?: string;
  actions?: readonly string[];
  pace?: boolean;
  /** With a duration: `max` holds in every span of that length. */
  sliding?: boolean;
  /** `'skip'` leaves a request that lacks a name in `by` outside the cap. */
  onMissing?: 'reject' | 'skip';
}

export type Plan =
  | 'even'
  | { weights: readonly number[]; starts?: readonly (number | string)[] }
  | { hours: readonly number[] }
  | 'learned';

/** One key's own terms. In a revision, null removes one of them. */
export interface Override {
  /** By default the cap's. */
  max?: Amount | null;
  /** The least to deliver by the end of its window or flight. */
  min?: Amount | null;
  /** Its flight, in the campaign's time zone. Outside it the key is refused. */
  start?: string | null;
  end?: string | null;
  /** 24 weights by local hour, or 168 from Monday. An hour of weight 0 is closed. */
  hours?: readonly number[] | null;
}

/** Keys with a limit of their own, nested as in the cap's `by`. In a revision, null removes one. */
export type Overrides = { readonly [key: string]: Amount | Override | Overrides | null };

export interface ResourceSettings {
  budget: Amount;
  maxCost: Amount;
  decimals?: number;
  plan?: Plan;
  startPrice?: number;
  tolerance?: number;
  /** False makes it only a ceiling. */
  pace?: boolean;
  /** The least to spend by the end of each period, even at no reward. */
  min?: Amount;
}

/** What to reach by the end of each period. */
export interface Targets {
  /** The most that a reward of 1 may cost, by resource. */
  costPerReward?: Amounts;
  /** The least reward a request. */
  meanReward?: number;
}

/** The keys of a campaign file. */
export interface CampaignSettings {
  id: string;
  feedback: 'upfront' | 'full' | 'bandit' | 'auction';
  maxReward: number;
  resources: Readonly<Record<string, ResourceSettings>>;
  actions?: Actions;
  horizon:
    | { rounds: number }
    | { start: string; end: string; expectedRounds: number; timeZone?: string }
    | { every: number; rounds?: number }
    | {
        every: 'day' | 'week' | 'month' | 'quarter' | 'year';
        start: string;
        end?: string;
        expectedRounds: number;
        timeZone?: string;
      };
  plan?: Plan;
  /** `'none'`, `'all'`, or a share of the budget such as `'25%'`. */
  rollover?: string;
  caps?: Readonly<Record<string, CapSettings>>;
  labels?: Readonly<Record<string, string | number>>;
  preset?: 'adaptive' | 'paper' | 'asap';
  dual?: 'adaptive' | 'gradient' | 'entropy' | 'none';
  primal?: 'best-response' | 'inverse-gap' | 'hedge' | 'exp3-ix' | 'first';
  variant?: 'standard' | 'skip-thin' | 'meta';
  seed?: number;
  lag?: number;
  clock?: 'event' | 'broker';
  maxAhead?: string | number | null;
  outcomeTimeout?: string;
  onTimeout?: 'charge' | 'release';
  rememberFor?: string;
  rememberCount?: number;
  rewardTimeout?: string;
  onMissingReward?: 'zero' | 'ignore';
  /** The action that is granted in place of void, while it fits. */
  fallback?: string;
  /** The context names that rewards and costs are learned from. */
  learnFrom?: string | readonly string[];
  auction?: 'second-price' | 'first-price';
  /** Shares of a budget or a cap, such as `['80%', '95%']`. */
  alertAt?: readonly string[];
  /** How far spend may stray from the plan to earn more, such as `'50%'` of the budget. */
  slack?: string;
  targets?: Targets;
  /** The resource to spend the least of, in place of earning the most. */
  minimize?: string;
}

/** The same, for a campaign whose requests state estimates. */
export interface EstimatedSettings extends Omit<CampaignSettings, 'feedback'> {
  feedback: 'estimated';
}

/** The keys that change. Actions are added to those that the campaign has. */
export interface Revision {
  /** One that the campaign lacks is added, and needs its `budget` and `maxCost`. */
  resources?: Readonly<Record<string, Partial<CampaignSettings['resources'][string]>>>;
  plan?: Plan;
  horizon?: { rounds: number } | { start?: string; end?: string; expectedRounds?: number };
  maxAhead?: string | number | null;
  actions?: Actions;
  /** Null removes a cap or a label. */
  caps?: Readonly<Record<string, Partial<CapSettings> | null>>;
  labels?: Readonly<Record<string, string | number | null>>;
  outcomeTimeout?: string;
  onTimeout?: 'charge' | 'release';
  rememberFor?: string;
  rememberCount?: number;
  rewardTimeout?: string;
  onMissingReward?: 'zero' | 'ignore';
  alertAt?: readonly string[];
  /** Null removes it. */
  fallback?: string | null;
  /** Null removes any of these, or one target. */
  slack?: string | null;
  targets?: { costPerReward?: Readonly<Record<string, Amount | null>> | null; meanReward?: number | null } | null;
  minimize?: string | null;
  learnFrom?: string | readonly string[] | null;
  /** The change is undone when the period ends. */
  thisPeriodOnly?: boolean;
}

/** An action with its reward and costs. */
export interface Option {
  action: string;
  reward: number;
  cost?: Amounts;
}

export interface CallOptions {
  /** A call that is made again with the same id and content takes effect once. */
  id?: string;
  /** When it happened, as a date or in epoch milliseconds. Only a campaign on the `event` clock reads it. */
  time?: Date | number;
  /** Replaces the client's deadline for this call. */
  timeoutMs?: number;
}

export interface DecisionRequest extends CallOptions {
  /** With upfront or estimated feedback: what is on offer. */
  options?: readonly Option[];
  /** With full or bandit feedback: narrows the actions. */
  actions?: Actions;
  /** Lowers the most that any action, or the bid, may cost. */
  maxCost?: Amounts;
  /** In an auction: what winning is worth. */
  reward?: number;
  /** In an auction: the least bid that can win. */
  floor?: Amount;
  /** In an auction: what a win of this request pays. */
  auction?: 'second-price' | 'first-price';
  /** False if the caller has chosen, so that only the campaign's state, a budget or a cap refuses it. */
  paced?: boolean;
  /** It needs every name that a cap is keyed by. */
  context?: Context;
}

/** The cost and the reward may come together or apart. */
export interface Outcome extends CallOptions {
  /** The id of the decision. */
  id: string;
  cost?: Amounts;
  reward?: number;
  /** The action granted. It is checked, unless `at` or `context` is given. */
  action?: string;
  /** What was done instead of what was granted. Either may be `'void'`. */
  taken?: string;
  /** In an auction. */
  won?: boolean;
  /** Every option of the round: required with full feedback. */
  options?: readonly Option[];
  /** When the call was made. With `context` and `action`, it places a cost whose id is unknown. */
  at?: Date | number;
  context?: Context;
}

export interface ChangeOptions extends CallOptions {
  /** Who made the change, for the audit. */
  actor?: string;
  /** Why, for the audit. */
  note?: string;
}

export interface AdjustOptions extends ChangeOptions {
  /** The amount counts against the caps that this keys, and against those with no `by`. */
  context?: Context;
  /** Books it to the period and windows of this time, up to 400 days back. */
  at?: Date | number;
}

export interface Decision {
  campaign: string;
  id: string;
  /** From 1. */
  round: number;
  /** What to do. `'void'` means nothing. */
  action: string;
  /** Such as `'chosen'`, `'declined'`, `'budget'` or `'paused'`. */
  reason: string;
  /** The chance that this action was the one granted. */
  probability: number;
  /** Decimal amounts held until the outcome. */
  held: Record<string, string>;
  /** Decimal amounts spent at once. */
  spent: Record<string, string>;
  /** The decimal amount to bid, in an auction. */
  bid: string | null;
  /** What refused the wanted action, if a limit did. Another action may have been granted in its place. */
  limit: Limit | null;
}

/** A budget, or one key of a cap, as it stood when it refused a request. */
export interface Limit {
  /** Null where grants are counted. */
  resource: string | null;
  /** Both are null for a budget. */
  cap: string | null;
  key: string | null;
  max: string;
  remaining: string;
  /** When to ask again, with a new id, as ISO text. Null if waiting will not help. */
  retryAt: string | null;
}

/** What is left of a budget, or of one key of a cap, in its present period or window. Amounts are decimal. */
export interface Headroom {
  spent: string;
  held: string;
  /** What a grant may still take. */
  remaining: string;
  /** When it is on course to run out. Null if it should last, or if it is not counted over a clock. */
  exhaustsAt: string | null;
  /** When the period or the window ends. Null if that is no time. */
  endsAt: string | null;
}

export interface Balance {
  campaign: string;
  /** Such as `'running'`, `'paused'` or `'ended'`. */
  status: string;
  /** From 1. */
  period: number;
  resources: Record<string, Headroom & { budget: string }>;
  /** The caps that the context keys, and those with no `by`. */
  caps: Record<string, Headroom & { key: string; max: string }>;
}

export interface SyncOptions {
  /** The present, as a date or in epoch milliseconds. Only a campaign on the `event` clock reads it. */
  time?: Date | number;
  /** Replaces the client's deadline for each sync of this call. */
  timeoutMs?: number;
}

export interface LeaseOptions extends SyncOptions {
  /** What the audit and the metrics call the holder. Default: the host's name and the process id. */
  name?: string;
}

/** Decides in this process, within what it has borrowed. */
export interface Holder {
  /** The id of its lease. */
  readonly id: string;
  /** With nothing left to grant, the reason is `'lease'`. `round` counts this holder's own requests. */
  decide(campaign: string, request?: DecisionRequest): Decision;
  /** A cost goes with the next sync. If it is rejected, `onRejectedOutcome` hears. */
  report(campaign: string, outcome: Outcome): void;
  /** Settles all that was reported, and borrows anew. Only a campaign on the `event` clock needs this call. */
  sync(options?: SyncOptions): Promise<void>;
  /** Settles, and gives back what is left. If it rejects, call it again. */
  close(options?: SyncOptions): Promise<void>;
}

/** Commands to one campaign take effect in the order of the calls, whether or not each is awaited. */
export interface Client {
  /** Opening a campaign again with the same settings, actor and note changes nothing. */
  open(settings: CampaignSettings, options?: ChangeOptions): Promise<void>;
  open(settings: EstimatedSettings, options?: ChangeOptions): Promise<void>;
  decide(campaign: string, request?: DecisionRequest): Promise<Decision>;
  /** Resolves once the outcome is on the log. If the ledger then rejects it, `onRejectedOutcome` hears. */
  report(campaign: string, outcome: Outcome): Promise<void>;
  /** What is left, with every earlier call counted. */
  balance(campaign: string, context?: Context, options?: Pick<CallOptions, 'timeoutMs'>): Promise<Balance>;
  revise(campaign: string, changes: Revision, options?: ChangeOptions): Promise<void>;
  /** Adds to spend outside any round. A negative amount is a refund. */
  adjust(campaign: string, cost: Amounts, options?: ChangeOptions): Promise<void>;
  /** The same, counted against the caps that a context keys. */
  adjust(campaign: string, cost: Amounts, options: AdjustOptions): Promise<void>;
  pause(campaign: string, options?: ChangeOptions): Promise<void>;
  resume(campaign: string, options?: ChangeOptions): Promise<void>;
  /** Closes a campaign permanently. Its outcomes still settle. */
  close(campaign: string, options?: ChangeOptions): Promise<void>;
  /** Borrows a little of each campaign's budgets and caps, to decide on with no round trip. */
  lease(campaigns: readonly string[], options?: LeaseOptions): Promise<Holder>;
  /** Closes its holders, lets the calls already made finish, and releases all that keeps the process alive. */
  disconnect(): Promise<void>;
}

export interface ClientOptions {
  /** The deadline of each call. Default 30,000. */
  timeoutMs?: number;
  /** How many calls may be unfinished at once. Default 10,000. */
  maxPending?: number;
  /** Hears when the ledger rejects an outcome that this client reported. The default emits a process warning. */
  onRejectedOutcome?: (error: RejectedError) => void;
}

export interface InProcessOptions extends ClientOptions {
  /** A folder that keeps the log and the audit, as `paceline serve --data` does. With none, nothing is kept. */
  data?: string;
}

/** Each Kafka option falls back to its variable, as `topicPrefix` does to `PACELINE_TOPIC_PREFIX`. */
export interface ConnectOptions extends ClientOptions {
  /** The address of a `paceline serve`, in place of the Kafka options. */
  url?: string;
  /** Its token. Default `PACELINE_TOKEN`. */
  token?: string;
  /** `HOST:PORT`, as a list or joined by commas. */
  brokers?: string | readonly string[];
  topicPrefix?: string;
  tls?: boolean;
  tlsCaFile?: string;
  tlsCertFile?: string;
  tlsKeyFile?: string;
  saslMechanism?: 'plain' | 'scram-sha-256' | 'scram-sha-512' | 'oauthbearer';
  /** The password comes from `PACELINE_SASL_PASSWORD`, or the file that `PACELINE_SASL_PASSWORD_FILE` names. */
  saslUsername?: string;
  oauthTokenUrl?: string;
  oauthScope?: string;
  /** SASL extensions, as `KEY=VALUE` joined by commas. */
  oauthExtensions?: string;
  /** What the brokers' quotas and logs know it by. */
  clientId?: string;
}
