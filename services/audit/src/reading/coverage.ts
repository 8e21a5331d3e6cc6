/** Whether files can be read as one audit: they must be of one deployment, and hold no partition twice. */
import { InputError } from '@paceline/messages';
import { readAudit } from '../store/database.ts';
import { partitionsText, storedShare, takenOf } from '../store/shares.ts';

/** One file, or those of audits that share a deployment. */
export type Files = string | readonly string[];

export interface CoverageOptions {
  /** Told of the partitions that no file holds. */
  warn?(message: string): void;
}

const TWICE = 'spend could count twice; give files that take different partitions of one deployment';

/** Gives the paths, or refuses them. */
export function checkedPaths(files: Files, { warn }: CoverageOptions): string[] {
  const paths = [files].flat();
  const shares = paths.map((path) => ({ path, share: readAudit(path, storedShare) }));
  const first = shares[0]!;
  const holders = new Map<number, string>();
  for (const { path, share } of shares) {
    if (!share && paths.length === 1) return paths;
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
  return paths;
}
