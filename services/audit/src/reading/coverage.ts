/** Whether files can be read as one audit: they must be of one deployment, and hold no command twice. */
import { InputError } from '@paceline/messages';
import { readAudit } from '../store/database.ts';
import { partitionsText, storedShare, takenOf } from '../store/shares.ts';

/** One file, or those of audits that share a deployment or follow one another. */
export type Files = string | readonly string[];

export interface CoverageOptions {
  /** Told of the partitions that no file holds. */
  warn?(message: string): void;
}

const TWICE =
  'spend could count twice; give files that take different partitions of one deployment, or that begin where another ends';

export interface Coverage {
  paths: string[];
  /** Those that follow no other, and those that no other follows. */
  first: string[];
  latest: string[];
}

/** Where a file's partitions begin or end. It is empty for one that begins at offset 0. */
function placesIn(path: string, table: 'beginnings' | 'checkpoints'): string {
  return readAudit(path, (db) =>
    db.prepare(`SELECT part, sequence, checksum FROM ${table} ORDER BY part`).raw().all().join(' '),
  );
}

/** One file follows another if it begins exactly where that ends. Throws if the files would count something twice. */
export function coverageOf(files: Files, options: CoverageOptions): Coverage {
  const paths = [files].flat();
  const spans = paths.map((path) => ({
    path,
    begins: placesIn(path, 'beginnings'),
    ends: placesIn(path, 'checkpoints'),
  }));
  type Span = (typeof spans)[number];
  const follows = (later: Span, earlier: Span): boolean =>
    later.begins !== '' && later.begins === earlier.ends && earlier.begins !== earlier.ends;
  const first = spans.filter((span) => !spans.some((other) => follows(span, other))).map(({ path }) => path);
  const latest = spans.filter((span) => !spans.some((other) => follows(other, span))).map(({ path }) => path);
  checkApart(first, {});
  checkApart(latest, options);
  return { paths, first, latest };
}

function checkApart(paths: readonly string[], { warn }: CoverageOptions): void {
  const shares = paths.map((path) => ({ path, share: readAudit(path, storedShare) }));
  const first = shares[0]!;
  const holders = new Map<number, string>();
  for (const { path, share } of shares) {
    if (!share && paths.length === 1) return;
    if (!share) throw new InputError(`${path} takes every partition, so with another file ${TWICE}`);
    if (share.deployment !== first.share!.deployment) {
      const audited = `${first.path} audits ${first.share!.deployment}, and ${path} audits ${share.deployment}`;
      throw new InputError(`the files are of different deployments: ${audited}`);
    }
    for (const partition of share.taken) {
      const other = holders.get(partition);
      if (other) throw new InputError(`${other} and ${path} both hold partition ${partition}, so ${TWICE}`);
      holders.set(partition, path);
    }
  }
  const uncovered = takenOf(first.share!.partitions).filter((partition) => !holders.has(partition));
  if (uncovered.length > 0) warn?.(`no file given holds ${partitionsText(uncovered)}, whose campaigns are left out`);
}
