/**
 * Checks an audit in three ways: the books on their own terms, the stretches of this engine by deciding them again,
 * and the rows against a fresh audit of the same entries.
 */
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { makeWorkFolder, project, type WorkFolder } from '@paceline/audit';
import { type Database, type Extent, extentOf, openAudit, storageFault } from '@paceline/audit/store';
import type { History } from '@paceline/history';
import { unbalanced } from './balances.ts';
import type { Difference } from './difference.ts';
import { Examiner } from './examiner.ts';
import { prepareAgreement } from './rows/agreement.ts';
import { differencesOf } from './rows/compare.ts';

export interface Verdict {
  verified: boolean;
  /** What the entries give. */
  campaigns: number;
  rounds: number;
  /** How many commands had their books checked, and how many of them were also decided again. */
  commands: number;
  rerun: number;
  /** Only where the file or the check began at a checkpoint, at this time. Of what came before, only the sums are checked. */
  since?: string;
  /** The first of each kind. Those in the entries come first, and then the earliest round's. */
  differences: Difference[];
}

export interface VerifyOptions {
  /** Hands `use` the history of as much as the audit covers, and lets go of it afterwards. */
  withHistory(extent: Extent, use: (history: History) => Promise<void>): Promise<void>;
  /** The log is still growing, so the audit may trail it, and benchmarks that have fallen due may not be solved yet. */
  running?: boolean;
}

const COUNTS = `SELECT count(*) AS campaigns, total(rounds) - (SELECT total(rounds) FROM fresh.origins) AS rounds,
  (SELECT max(time) FROM (SELECT time FROM beginnings UNION ALL SELECT time FROM fresh.beginnings)) AS time FROM fresh.campaigns`;

/** Writes the fresh audit, and gives what each partition's examiner found on the way. */
async function examine(history: History, fresh: string, { share }: Extent, running: boolean): Promise<Examiner[]> {
  const examiners = history.map((past, partition) =>
    past && (share?.taken.includes(partition) ?? true)
      ? new Examiner(past, { partition, partitions: history.length })
      : undefined,
  );
  const used = examiners.filter((each) => each !== undefined);
  try {
    await project(history, fresh, {
      share,
      see: (partition, envelopes, engine) => examiners[partition]!.examine(envelopes, engine),
    });
  } finally {
    for (const examiner of used) await examiner.finish(!running);
  }
  return used;
}

function verdictOf(db: Database, examiners: readonly Examiner[], running: boolean): Verdict {
  const { time, ...counts } = db
    .prepare<[], Pick<Verdict, 'campaigns' | 'rounds'> & { time: number | null }>(COUNTS)
    .get()!;
  const found = [
    ...examiners.flatMap(({ breach, change }) => [breach ?? [], change ?? []].flat()),
    ...differencesOf(db, running),
  ];
  // The fresh audit shares its sums with the ledger, and the bookkeeper does not.
  const differences =
    found.length > 0
      ? found
      : unbalanced(
          db,
          examiners.flatMap(({ bookkeeper }) => [...bookkeeper.books]),
        );
  return {
    verified: differences.length === 0,
    ...counts,
    commands: examiners.reduce((sum, { checked }) => sum + checked, 0),
    rerun: examiners.reduce((sum, { rerun }) => sum + rerun.commands, 0),
    ...(time !== null && { since: new Date(time).toISOString() }),
    differences,
  };
}

export async function verify(path: string, { withHistory, running = false }: VerifyOptions): Promise<Verdict> {
  const db = openAudit(path);
  let folder: WorkFolder | undefined;
  try {
    folder = makeWorkFolder(tmpdir(), 'paceline-verify-');
    const [fresh, extent] = [join(folder.path, 'audit.db'), extentOf(db)];
    let examiners: Examiner[] = [];
    await withHistory(extent, async (history) => void (examiners = await examine(history, fresh, extent, running)));
    prepareAgreement(db);
    db.prepare('ATTACH ? AS fresh').run(fresh);
    return verdictOf(db, examiners, running);
  } catch (cause) {
    throw storageFault(path, cause);
  } finally {
    db.close();
    folder?.remove();
  }
}
