import { type Database, readAudit } from './database.ts';
import { type Share, storedShare } from './shares.ts';
import { type Table, TABLES } from './tables.ts';

/** How much of a log an audit covers. */
export interface Extent {
  partitions: number;
  /** How many commands, by partition. */
  commands: number[];
  share?: Share;
}

/** A larger count in `checkpoints` was tampered with. It is ignored, and `verify` then reports it. */
const MAX_PARTITIONS = 10_000;

export function extentOf(db: Database): Extent {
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
