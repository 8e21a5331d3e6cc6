/** When a stored cell agrees with the fresh one's. Most must be equal, but some are more than the entries imply. */
import {
  columnNames,
  type Database,
  decodePeriod,
  isOlderAnswer,
  isOlderRow,
  type Table,
  TABLES,
} from '@paceline/audit/store';

/** Two solvers that are both right agree to this share of their answer. */
const SOLVER_TOLERANCE = 1e-6;

/** SQL that says whether two unequal cells still agree. The stored row is `a`. */
type Leeway = (stored: string, fresh: string) => string;

const always: Leeway = () => 'TRUE';
const sameJson: Leeway = (stored, fresh) => `alike(${stored}, ${fresh}, 0)`;
const solved: Leeway = (stored, fresh) => `alike(${stored}, ${fresh}, ${SOLVER_TOLERANCE})`;
const prose: Leeway = (stored, fresh) => `${stored} IS NOT NULL AND ${fresh} IS NOT NULL`;

/** Readers do not trust these either. */
const unlessOlder =
  (leeway: Leeway, isOlder = isOlderRow): Leeway =>
  (stored, fresh) =>
    `${leeway(stored, fresh)} OR ${isOlder('a')}`;
const optimum = unlessOlder(solved);

const sameTerms: Leeway = () => 'same_terms(a.campaign, a.step)';
const TERMS = columnNames(TABLES.plans).slice(TABLES.plans.key.length, columnNames(TABLES.plans).indexOf('period'));

const LEEWAY = new Map<Table, Record<string, Leeway>>([
  // These depend on how far a reader had come through the records that hold no new posting.
  [TABLES.checkpoints, { next_offset: always, stretch: always }],
  [
    TABLES.plans,
    {
      ...Object.fromEntries(TERMS.map((column) => [column, sameTerms])),
      settings: (stored, fresh) => `${sameTerms(stored, fresh)} OR ${sameJson(stored, fresh)}`,
    },
  ],
  [TABLES.alerts, { number: always, detail: prose }],
  [TABLES.totals, { totals: sameJson }],
  [TABLES.slotTotals, { tally: sameJson }],
  [TABLES.periodTotals, { totals: (stored, fresh) => `same_period(${stored}, ${fresh})` }],
  [TABLES.samples, { sample: sameJson }],
  [TABLES.firstSamples, { sample: sameJson }],
  [TABLES.tasks, { task: sameJson }],
  [TABLES.answers, { answer: unlessOlder(solved, isOlderAnswer) }],
  [
    TABLES.regrets,
    { known: () => isOlderRow('a'), running: optimum, low: optimum, high: optimum, note: unlessOlder(prose) },
  ],
]);

const OPENED_IN_FORMAT_3 = 'campaign NOT IN (SELECT campaign FROM fresh.openings WHERE rules < 3)';

/**
 * Where the entries imply only some of a table's rows, a condition on those. Format 1 raised no alerts, and before
 * format 3 a zone's offsets came from the audit's own time zone data, and a checkpoint had no campaign's file.
 */
const IMPLIED = new Map<Table, string>([
  [TABLES.alerts, "kind IS NOT 'silent' AND campaign NOT IN (SELECT campaign FROM fresh.openings WHERE rules = 1)"],
  [TABLES.offsets, OPENED_IN_FORMAT_3],
  [TABLES.files, OPENED_IN_FORMAT_3],
  [TABLES.deliveries, 'FALSE'],
  // These are checked against the file's own bookings, which may begin at another point than the fresh one's.
  [TABLES.spendTotals, 'FALSE'],
  [TABLES.spendNames, 'FALSE'],
]);

export function implied(table: Table): string {
  return IMPLIED.get(table) ?? 'TRUE';
}

/** The order of keys does not count, nor the words of the `reason` that a solver gives for having no answer. */
function alike(a: unknown, b: unknown, tolerance: number): boolean {
  if (typeof a === 'number' && typeof b === 'number') return Math.abs(a - b) <= tolerance * Math.abs(b);
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  const [mine, theirs] = [new Map(Object.entries(a)), Object.entries(b)];
  const agrees = ([key, value]: [string, unknown]): boolean =>
    mine.has(key) && (key === 'reason' || alike(mine.get(key), value, tolerance));
  return mine.size === theirs.length && theirs.every(agrees);
}

function parsed(cell: unknown, parse: (text: string) => unknown = JSON.parse): unknown {
  try {
    return typeof cell === 'string' ? parse(cell) : cell;
  } catch {
    return cell;
  }
}

/** Gives a connection the functions that `agreement` needs. */
export function prepareAgreement(db: Database): void {
  db.function('alike', { directOnly: true }, (a: unknown, b: unknown, tolerance: unknown) =>
    Number(alike(parsed(a), parsed(b), tolerance as number)),
  );
  db.function('same_period', { directOnly: true }, (a: unknown, b: unknown) =>
    Number(alike(parsed(a, decodePeriod), parsed(b, decodePeriod), 0)),
  );
}

/** SQL that is true if a column of the stored row `a` agrees with that of the fresh one's row `b`. */
export function agreement(table: Table, column: string): string {
  const leeway = LEEWAY.get(table)?.[column]?.(`a.${column}`, `b.${column}`);
  return `(b.${column} IS a.${column}${leeway ? ` OR ${leeway}` : ''})`;
}
