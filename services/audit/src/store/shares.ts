/** The partitions that an audit takes, where several share a deployment. A file keeps the share that it was made with. */
import { InputError } from '@paceline/messages';
import type { Database } from 'better-sqlite3';

/** Wherever a share is optional, none means every partition. */
export interface Share {
  /** Tells the deployment from any other. */
  deployment: string;
  /** How many the deployment has. */
  partitions: number;
  /** In order, and never all of them. */
  taken: readonly number[];
}

export function takenOf(partitions: number, share?: Share): readonly number[] {
  return share?.taken ?? Array.from({ length: partitions }, (_, partition) => partition);
}

/** Such as "partitions 0-2,5", as the flag has them. They must be in order. */
export function partitionsText(list: readonly number[]): string {
  const pieces = list.map((each, at) => {
    if (list[at - 1] !== each - 1) return `,${each}`;
    return list[at + 1] === each + 1 ? '' : `-${each}`;
  });
  return `partition${list.length === 1 ? '' : 's'} ${pieces.join('').slice(1)}`;
}

/** The share that `--partitions` asks for, with its numbers in order and each once. */
export function shareOf(deployment: string, partitions: number, taken: readonly number[]): Share | undefined {
  const past = taken.filter((partition) => partition >= partitions);
  if (past.length > 0) {
    throw new InputError(`--partitions names ${partitionsText(past)}, but the topics' last is ${partitions - 1}`);
  }
  return taken.length < partitions ? { deployment, partitions, taken } : undefined;
}

export function storeShare(db: Database, { deployment, partitions, taken }: Share): void {
  const insert = db.prepare('INSERT INTO shares VALUES (?, ?, ?)');
  for (const partition of taken) insert.run(partition, partitions, deployment);
}

export function storedShare(db: Database): Share | undefined {
  const rows = db.prepare<[], Omit<Share, 'taken'> & { part: number }>('SELECT * FROM shares ORDER BY part').all();
  const [first] = rows;
  return first && { deployment: first.deployment, partitions: first.partitions, taken: rows.map(({ part }) => part) };
}

/** With fewer partitions some of a file's campaigns would go stale, and with more it could overlap another file. */
export function checkShare(db: Database, path: string, wanted?: Share): void {
  const stored = storedShare(db);
  if (stored && wanted && stored.deployment !== wanted.deployment) {
    throw new InputError(`${path} audits ${stored.deployment}, and this is ${wanted.deployment}; name a new file`);
  }
  const [has, asked] = [stored, wanted].map((share) => (share ? partitionsText(share.taken) : 'every partition'));
  if (has === asked) return;
  throw new InputError(`${path} takes ${has}, and this audit takes ${asked}; make them agree, or name a new file`);
}
