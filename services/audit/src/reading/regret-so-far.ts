/** A running campaign's regret through the slots that the audit has solved. It reads no rounds. */
import type { Basis, BenchmarkName } from '@paceline/optima';
import type { Database } from '../store/database.ts';
import { statement, type StoredCampaign } from '../store/lookups.ts';

export interface Regret {
  against: BenchmarkName;
  value: number | null;
  basis: Basis;
  /** With `minimize`, the resource. The benchmarks are then the least spend of it, and the regret is the spend above one. */
  minimized?: string;
  /** 95%, where the basis is `estimate`. */
  interval?: [low: number, high: number];
  /** Only where it leaves out the latest rounds. */
  throughRound?: number;
  /** Why there is no value. */
  reason?: string;
}

interface Row {
  slot: number;
  regret: number | null;
  low: number | null;
  high: number | null;
  basis: Basis;
  note: string | null;
}

/** Rows are cumulative within a period. SQLite takes the other columns from the row of the last slot. */
const LAST_OF_EACH_PERIOD = `SELECT max(slot) AS slot, regret, optimum_low - reward AS low, optimum_high - reward AS high, basis, note
  FROM regret WHERE campaign = ? AND benchmark = ? GROUP BY period ORDER BY period`;
const LAST_ROUND = `SELECT tally ->> 'lastRound' AS round FROM slot_totals
  WHERE campaign = ? AND slot <= ? AND round IS NOT NULL ORDER BY slot DESC LIMIT 1`;

/** Only `plan` and `dynamic` are solved slot by slot, so `dynamic` stands in for any other. Undefined before a slot with rounds is solved. */
export function regretSoFar(
  db: Database,
  { key, settings }: StoredCampaign,
  headline: BenchmarkName,
): Regret | undefined {
  const against = headline === 'plan' ? headline : 'dynamic';
  const rows = statement<Row>(db, LAST_OF_EACH_PERIOD).all(settings.id, against);
  const throughRound = statement<number>(db, LAST_ROUND)
    .pluck()
    .get(key, rows.at(-1)?.slot ?? -1);
  if (throughRound === undefined) return undefined;
  const basis = (['estimate', 'log', 'exact'] as const).find((each) => rows.some((row) => row.basis === each))!;
  const unknown = rows.find(({ regret }) => regret === null);
  if (unknown) return { against, value: null, basis, reason: unknown.note! };
  const sum = (end: 'regret' | 'low' | 'high'): number => rows.reduce((all, row) => all + (row[end] ?? row.regret!), 0);
  const regret = { against, value: sum('regret'), basis, throughRound } as const;
  return basis === 'estimate' ? { ...regret, interval: [sum('low'), sum('high')] } : regret;
}
