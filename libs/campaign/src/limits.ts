/** Every stated limit. */
export const LIMITS = {
  /** avsc reads longs exactly only within ±2^52. */
  units: 2 ** 52 - 1,
  commandBytes: 262_144,
  /** Of an open or a revise command, and of the event that it leads to. */
  settingsBytes: 4_194_304,
  eventBytes: 16_000_000,
  nameLength: 128,
  noteLength: 2_000,
  resources: 32,
  actions: 20_000,
  /** Of a round, and so the actions of a campaign that learns of them all in each. */
  options: 1_000,
  slots: 10_000,
  /** Slots times resources. */
  planEntries: 50_000,
  rounds: 1e11,
  lag: 10_000,
  rememberCount: 2_000_000,
  /** Any campaign may have `openHolds`. It may have more, while they keep at most `heldAmounts` in all. */
  openHolds: 100_000,
  heldAmounts: 1_500_000,
  /** Control commands of one campaign whose ids are known, and as many adjustments again. */
  changes: 100_000,
  revisions: 10_000,
  caps: 32,
  /** In a cap's `by`. */
  keyNames: 4,
  /** Of all a campaign's caps. */
  overrides: 20_000,
  /** The keys that a campaign's caps count in their present windows. */
  liveKeys: 2_000_000,
  labels: 32,
  alertShares: 10,
  /** Of a command's context: its values, the characters of a text, and the bytes of all its names and texts. */
  contextValues: 128,
  contextText: 1_024,
  contextBytes: 16_384,
  /** The texts of a list in a context. */
  listLength: 32,
  /** The keys that one grant counts against, over all the caps, and their bytes. Only lists can reach either. */
  grantKeys: 256,
  grantKeyBytes: 100_000,
  /** Names in `learnFrom`, times actions, times one more than the resources. */
  contextEffects: 20_000,
  /** The leases that a campaign has open, and as many again that have expired. */
  leases: 5_000,
  /** Of a sync: its budgets and keys, its outcomes, the bytes of the keys that those count against, and its sample. */
  syncLines: 2_000,
  syncOutcomes: 1_000,
  syncKeyBytes: 1_000_000,
  syncSample: 128,
  /** How far one command may move a campaign's clock. */
  timeJumpMs: 366 * 86_400_000,
  /** How far back spend may be dated. */
  backdateMs: 400 * 86_400_000,
  /** How long a charged hold can be corrected and a cost is known, and how long a closed campaign takes costs. */
  chargedMs: 35 * 86_400_000,
  closedMs: 90 * 86_400_000,
  /** Squares and sums of rewards stay finite below this. */
  reward: 1e30,
} as const;

export function mostBytesOf(type: unknown): number {
  return type === 'open' || type === 'revise' ? LIMITS.settingsBytes : LIMITS.commandBytes;
}

/** The name of doing nothing, which no action may take. */
export const VOID = 'void';

/** The action of a round that names none. */
export const TAKE = 'take';

/** The columns of an option log that are not costs. No resource may take their names. */
export const ROLES = ['round', 'action', 'reward', 'time'];

/** The note of the `close` that ends such a log, so that every later reader of its audit knows to doubt the benchmarks. */
export const PARTIAL_LOG = 'the log may hold only what an earlier policy took; see paceline evaluate';
