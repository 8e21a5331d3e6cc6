/**
 * The tables under the views. They are laid out for size and speed, and are no public contract.
 * Times are epoch milliseconds, amounts are units, and a list of amounts is a JSON array in the order of the resources.
 * `step` grows with each of a campaign's entries, so it orders its rows however they were batched.
 */

export interface Table {
  name: string;
  /** Column definitions, each starting with its name. */
  columns: readonly string[];
  key: readonly string[];
  /**
   * A bookmark holds running figures that the other rows imply, such as totals. The last column of its key is a version,
   * and only the latest is kept, so that small batches do not fill the file.
   */
  bookmark?: true;
  /** A column whose values are unique too, and by which rows are found. */
  index?: string;
  /** What a new row does to the one with its key. Such a table only sums up others, for quick reads. */
  merge?: string;
}

/** The prices of this many resources after the first share a row. */
export const PRICES_A_ROW = 8;

/** What an outcome row did to its round's hold. */
export const BOOKING = { none: 0, settle: 1, timeout: 2, correction: 3 } as const;

function table(name: string, key: string, columns: string, bookmark?: true): Table {
  return { name, key: key.split(', '), columns: columns.trim().split(/,\s+/), ...(bookmark && { bookmark }) };
}

export const TABLES = {
  /**
   * A campaign's key is its number within its partition, times the count of partitions, plus the partition.
   * `rules` is the format of the entry that opened it.
   */
  openings: table(
    'openings',
    'campaign',
    'campaign INTEGER, part INTEGER, name TEXT, time INTEGER, feedback TEXT, preset TEXT, time_zone TEXT, rules INTEGER',
  ),
  resources: table(
    'resources',
    'campaign, position',
    'campaign INTEGER, position INTEGER, name TEXT, decimals INTEGER, scale REAL, paced INTEGER',
  ),
  /** What each opening, revision or new period changed of the settings and the plan, as `terms.ts` describes. */
  plans: table(
    'plans',
    'campaign, step',
    `campaign INTEGER, step INTEGER, settings TEXT, slots TEXT, kept_slots INTEGER, grid TEXT, kept_grid INTEGER,
     actions TEXT, kept_actions INTEGER, remainder TEXT, caps TEXT, kept_caps INTEGER,
     period INTEGER, first_slot INTEGER, first_step INTEGER`,
  ),
  /** A period with the settings of the latest row of `plans`, whose slots are `shift` later. It has no such row until it is revised. */
  repeats: table(
    'plan_repeats',
    'campaign, step',
    'campaign INTEGER, step INTEGER, period INTEGER, first_slot INTEGER, shift INTEGER, budgets TEXT',
  ),
  /**
   * `action`, `reward` and `cost` describe the only option of a plain round, granted or not, and `options` is null.
   * Any other round lists them in `options`, and `action` and `reward` are those granted.
   * `reason` is an index into the schema's symbols, `amounts` is null for void, and
   * `wanted` is null where the learner got its way.
   */
  rounds: table(
    'rounds',
    'campaign, round',
    `campaign INTEGER, round INTEGER, request_id TEXT, time INTEGER, reason INTEGER, limiting INTEGER, wanted TEXT,
     probability REAL, draw REAL, price REAL, amounts TEXT, action TEXT, reward REAL, cost INTEGER, options TEXT,
     extra TEXT`,
  ),
  /** The actions that wide rounds were offered, once for each distinct set, as `wide-rounds.ts` describes. */
  menus: table('menus', 'campaign, hash', 'campaign INTEGER, hash TEXT, actions TEXT'),
  morePrices: table(
    'more_prices',
    'campaign, round, part',
    `campaign INTEGER, round INTEGER, part INTEGER, ` +
      Array.from({ length: PRICES_A_ROW }, (_, index) => `price${index} REAL`).join(', '),
  ),
  /** What became known of a round later: from an outcome, or from a timeout. */
  outcomes: table(
    'outcome_facts',
    'campaign, round, step',
    `campaign INTEGER, round INTEGER, step INTEGER, latest_round INTEGER, time INTEGER, booking INTEGER, booked TEXT,
     reward REAL, won INTEGER, options TEXT, taken TEXT`,
  ),
  /** Control commands, and money that has no round: unmatched costs, and what leases spent or were charged. */
  controls: table(
    'controls',
    'campaign, step',
    `campaign INTEGER, step INTEGER, round INTEGER, id TEXT, time INTEGER, type TEXT, actor TEXT, note TEXT,
     detail TEXT, amounts TEXT, extra TEXT`,
  ),
  exhaustions: table(
    'exhaustions',
    'campaign, step',
    'campaign INTEGER, step INTEGER, position INTEGER, round INTEGER, time INTEGER',
  ),
  /** Keyed by name, since the campaign may never have been opened. */
  refusals: table(
    'refusals',
    'name, part, sequence',
    `name TEXT, part INTEGER, sequence INTEGER, id TEXT, time INTEGER, command TEXT, code TEXT, detail TEXT,
     cost TEXT`,
  ),
  /** Cumulative figures now and then, for charts. */
  samples: table('samples', 'campaign, step', 'campaign INTEGER, step INTEGER, position INTEGER, sample TEXT'),
  /** From format 3, the sample at which the present period began. Nothing charts an earlier period. */
  firstSamples: table(
    'first_samples',
    'campaign, step',
    'campaign INTEGER, step INTEGER, position INTEGER, sample TEXT',
    true,
  ),
  /** Benchmarks that fell due, with what they need beside the rounds. */
  tasks: table('solver_tasks', 'part, number', 'part INTEGER, number INTEGER, task TEXT'),
  /** The answer to the task with the same key. */
  answers: table('solver_answers', 'part, number', 'part INTEGER, number INTEGER, answer TEXT'),
  /** `running` is the cumulative optimum. Where that of a slot is not `known`, it has grown by the slot's reward. */
  regrets: table(
    'regrets',
    'campaign, benchmark, slot, step',
    `campaign INTEGER, benchmark TEXT, slot INTEGER, step INTEGER, known INTEGER, running REAL, reward REAL,
     basis TEXT, low REAL, high REAL, note TEXT, period INTEGER`,
  ),
  /** `number` counts the windows of all a campaign's caps. The other columns are as in `WindowBegan`. */
  capWindows: table(
    'cap_windows',
    'campaign, number',
    `campaign INTEGER, number INTEGER, cap TEXT, resource INTEGER, period INTEGER, start_time INTEGER, end_time INTEGER,
     after_round INTEGER, kind TEXT, counts_from INTEGER`,
  ),
  /**
   * All of a cap's limits each time that it changed, with the first window that they held in. `own` marks an override.
   * Where only overrides changed, only they have rows, and one that was removed has no `max`.
   */
  capLimits: table(
    'cap_limits',
    'campaign, cap, own, key, step',
    'campaign INTEGER, cap TEXT, own INTEGER, key TEXT, step INTEGER, from_window INTEGER, max INTEGER',
  ),
  /** A row for each quarter of an hour in which a campaign's rows first have another offset from UTC than before. */
  offsets: table('zone_offsets', 'campaign, time', 'campaign INTEGER, time INTEGER, offset_ms INTEGER'),
  /** `scope` says what an alert is raised once for, and `number` is the order in which this file raised them. */
  alerts: {
    ...table(
      'alert_facts',
      'campaign, scope',
      `campaign INTEGER, scope TEXT, number INTEGER, time INTEGER, kind TEXT, resource TEXT, cap TEXT, key TEXT,
       detail TEXT`,
    ),
    index: 'number',
  },
  /** The last alert that the `webhook` has dealt with, or how many it `set-aside`, and when this file first had one. */
  deliveries: table('deliveries', 'channel, number', 'channel TEXT, number INTEGER, since INTEGER', true),
  totals: table(
    'totals',
    'campaign, step',
    'campaign INTEGER, step INTEGER, reward REAL, totals TEXT, hash BLOB',
    true,
  ),
  /** Each campaign's file, as `files.ts` describes. */
  files: table('files', 'campaign, step', 'campaign INTEGER, step INTEGER, file TEXT', true),
  slotTotals: table(
    'slot_totals',
    'campaign, slot, step',
    'campaign INTEGER, slot INTEGER, step INTEGER, tally TEXT',
    true,
  ),
  /** The periods that have ended, as `period-totals.ts` describes. The present one is in `totals`. */
  periodTotals: table(
    'period_totals',
    'campaign, period, step',
    'campaign INTEGER, period INTEGER, step INTEGER, totals TEXT',
    true,
  ),
  /** `refused` is the amount of the key's last refused request, or 0 if it has had a grant since. */
  capTotals: table(
    'cap_totals',
    'campaign, number, key, step',
    'campaign INTEGER, number INTEGER, key TEXT, step INTEGER, spent INTEGER, held INTEGER, refused INTEGER',
    true,
  ),
  /** `lent` is as in `LeaseSynced`. An expired lease was charged that, and any other holds it. */
  leases: table(
    'lease_totals',
    'campaign, lease, step',
    `campaign INTEGER, lease TEXT, step INTEGER, holder TEXT, status TEXT, period INTEGER, synced_at INTEGER,
     expires_at INTEGER, requests INTEGER, granted INTEGER, lent TEXT`,
    true,
  ),
  /** As `cap_totals`, summed over a sliding cap's present span. `refused` is from the key's `latest` slice. */
  spanTotals: {
    ...table(
      'span_totals',
      'campaign, cap, key',
      'campaign INTEGER, cap TEXT, key TEXT, spent INTEGER, held INTEGER, refused INTEGER, latest INTEGER',
    ),
    merge: 'spent = excluded.spent, held = excluded.held, refused = excluded.refused, latest = excluded.latest',
  },
  /** As `spend-totals.ts` describes. `labelling` is the step at which the labels last changed. */
  spendTotals: {
    ...table(
      'spend_totals',
      'campaign, name, value, day, request_day, period, kind, action, labelling, position',
      `campaign INTEGER, name ANY, value ANY, day ANY, request_day ANY, period INTEGER, kind TEXT, action ANY,
       labelling INTEGER, position INTEGER, units INTEGER, bookings INTEGER`,
    ),
    merge: 'units = units + excluded.units, bookings = bookings + excluded.bookings',
  },
  /** The context names that bookings have had. */
  spendNames: {
    ...table('spend_names', 'campaign, name', 'campaign INTEGER, name TEXT, is_kept INTEGER'),
    merge: 'is_kept = excluded.is_kept',
  },
  /** Where a partition began at a checkpoint: the commands and tasks before it, its checksum and its time. */
  beginnings: table(
    'beginnings',
    'part',
    'part INTEGER, sequence INTEGER, tasks INTEGER, checksum INTEGER, time INTEGER',
  ),
  /** Where each campaign stood then. `windows` is the number of its latest one. */
  origins: table(
    'origins',
    'campaign',
    'campaign INTEGER, step INTEGER, rounds INTEGER, period INTEGER, time INTEGER, windows INTEGER, rejected INTEGER',
  ),
  /** What each period that was carried had spent then. Period 0 stands for all the earlier ones. */
  broughtForward: table('brought_forward', 'campaign, period', 'campaign INTEGER, period INTEGER, amounts TEXT'),
  /** The partitions that the file takes. With no rows, it takes them all. */
  shares: table('shares', 'part', 'part INTEGER, partitions INTEGER, deployment TEXT'),
  checkpoints: table(
    'checkpoints',
    'part, sequence',
    'part INTEGER, sequence INTEGER, partitions INTEGER, openings INTEGER, tasks INTEGER, checksum INTEGER, next_offset INTEGER, stretch INTEGER',
    true,
  ),
} as const;

/** The controls that change the campaign. They have an index, since leases can put millions of other rows between two. */
export const IS_CHANGE = "type IN ('open', 'revise', 'adjust', 'pause', 'resume', 'close')";

export function columnNames({ columns }: Table): string[] {
  return columns.map((column) => column.split(' ')[0]!);
}
