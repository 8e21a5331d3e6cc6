/** Checks an audit against a second one, made afresh from the recorded commands. */
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { quote } from '@paceline/messages';
import { type Database, openAudit, readAudit } from '../store/database.ts';
import { storageFault } from '../store/faults.ts';
import { type Share, storedShare } from '../store/shares.ts';
import { type Table, TABLES } from '../store/tables.ts';
import { makeWorkFolder, type WorkFolder } from '../store/work-folder.ts';
import { prepareAgreement } from './agreement.ts';
import { firstDifference, type RowDifference } from './differences.ts';
import { prepareOlderPlans } from './older-plans.ts';
import { unbalancedCampaign } from './reach.ts';
import { schemaDifferences } from './schema.ts';
import { describe, type Difference } from './wording.ts';

/** How much of a log an audit covers. */
export interface Extent {
  partitions: number;
  /** How many commands, by partition. */
  commands: number[];
  share?: Share;
}

export interface Verdict {
  verified: boolean;
  /** What the commands give. */
  campaigns: number;
  rounds: number;
  /** Only where the file or the rerun began at a checkpoint, at this time. Of what came before, only the sums are checked. */
  since?: string;
  /** The first for each kind of record, with the earliest round's first. */
  differences: Difference[];
}

export interface VerifyOptions {
  /** Writes the audit of the recorded commands to a new file, with the extent's count of partitions and its share. */
  rerun(db: string, extent: Extent): Promise<void>;
  /** The audit service is still running, so benchmarks that have fallen due may not be solved yet. */
  running?: boolean;
}

/** A larger count in `checkpoints` was tampered with. It is ignored, and the comparison then reports it. */
const MAX_PARTITIONS = 10_000;
const SOLVED: Table[] = [TABLES.answers, TABLES.regrets];

const COUNTS = `SELECT count(*) AS campaigns, total(rounds) - (SELECT total(rounds) FROM rerun.origins) AS rounds,
  (SELECT max(time) FROM (SELECT time FROM beginnings UNION ALL SELECT time FROM rerun.beginnings)) AS time FROM rerun.campaigns`;

function extentOf(db: Database): Extent {
  const has = ({ name }: Table): unknown =>
    db.prepare("SELECT 1 FROM pragma_table_info(?) WHERE name = 'partitions'").get(name);
  const sql = `SELECT part, sequence, partitions FROM checkpoints WHERE partitions BETWEEN 1 AND ${MAX_PARTITIONS}`;
  const rows = has(TABLES.checkpoints)
    ? db.prepare<[], Record<'part' | 'sequence' | 'partitions', number>>(sql).all()
    : [];
  const share = has(TABLES.shares) ? storedShare(db) : undefined;
  const partitions = rows[0]?.partitions ?? Math.min(share?.partitions ?? 1, MAX_PARTITIONS);
  const commands = Array.from(
    { length: partitions },
    (_, part) => rows.find((row) => row.part === part)?.sequence ?? 0,
  );
  return { partitions, commands, share };
}

export function auditedExtent(path: string): Extent {
  return readAudit(path, extentOf);
}

function general(message: string, campaign: string | null = null): Difference {
  return { campaign, round: null, requestId: null, message };
}

/** For sorting: a changed decision is reported before the totals that it changes. */
function roundOf({ table, recorded, rerun }: RowDifference): number {
  return table.key.includes('round') ? ((rerun ?? recorded)!.round as number) : Number.MAX_VALUE;
}

function rowDifferences(db: Database, running: boolean): Difference[] {
  prepareOlderPlans(db);
  const rows = Object.values(TABLES)
    .flatMap((table) => firstDifference(db, table, running && SOLVED.includes(table)) ?? [])
    .sort((a, b) => roundOf(a) - roundOf(b))
    .map((difference) => describe(db, difference));
  const campaign = rows.length === 0 ? unbalancedCampaign(db) : undefined;
  if (campaign === undefined) return rows;
  return [general(`campaign ${quote(campaign)}: its spend before the checkpoint does not add up`, campaign)];
}

function differencesOf(db: Database, running: boolean): Difference[] {
  const schema = schemaDifferences(db);
  const hasItsTables = Object.values(TABLES).every((table) => !schema.some(({ name }) => name === table.name));
  const rows = hasItsTables ? rowDifferences(db, running) : [];
  const integrity = db.pragma('main.integrity_check(1)', { simple: true }) as string;
  const all = [
    ...rows,
    ...schema.map(({ type, name, fault }) => general(`the ${type} ${name} ${fault}`)),
    ...(integrity === 'ok' ? [] : [general(`the file is damaged: ${integrity}`)]),
  ];
  return all.filter(({ message }, index) => all.findIndex((other) => other.message === message) === index);
}

export async function verify(path: string, options: VerifyOptions): Promise<Verdict> {
  const db = openAudit(path);
  let folder: WorkFolder | undefined;
  try {
    folder = makeWorkFolder(tmpdir(), 'paceline-verify-');
    const copy = join(folder.path, 'audit.db');
    prepareAgreement(db);
    await options.rerun(copy, extentOf(db));
    db.prepare('ATTACH ? AS rerun').run(copy);
    const { time, ...counts } = db
      .prepare<[], Pick<Verdict, 'campaigns' | 'rounds'> & { time: number | null }>(COUNTS)
      .get()!;
    const differences = differencesOf(db, options.running ?? false);
    return {
      verified: differences.length === 0,
      ...counts,
      ...(time !== null && { since: new Date(time).toISOString() }),
      differences,
    };
  } catch (cause) {
    throw storageFault(path, cause);
  } finally {
    db.close();
    folder?.remove();
  }
}
