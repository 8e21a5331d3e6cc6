import { type Database, readAudit } from './database.ts';
import { type Share, storedShare } from './shares.ts';
import { type Table, TABLES } from './tables.ts';

/** How much of a log an audit covers. */
export interface Extent {
  partitions: number;
  /** How many commands, by partition. */
  commands: number[];
  /** By partition, the checksum of those commands' postings. */
  checksums: number[];
  share?: Share;
}

/** A larger count in `checkpoints` was tampered with. It is ignored, and `verify` then reports it. */
const MAX_PARTITIONS = 10_000;

export function extentOf(db: Database): Extent {
  const has = ({ name }: Table): unknown =>
    db.prepare("SELECT 1 FROM pragma_table_info(?) WHERE name = 'partitions'").get(name);
  const sql = `SELECT part, sequence, checksum, partitions FROM checkpoints WHERE partitions BETWEEN 1 AND ${MAX_PARTITIONS}`;
  const rows = has(TABLES.checkpoints)
    ? db.prepare<[], Record<'part' | 'sequence' | 'checksum' | 'partitions', number>>(sql).all()
    : [];
  const share = has(TABLES.shares) ? storedShare(db) : undefined;
  const partitions = rows[0]?.partitions ?? Math.min(share?.partitions ?? 1, MAX_PARTITIONS);
  const places = Array.from({ length: partitions }, (_, part) => rows.find((row) => row.part === part));
  const [commands, checksums] = [places.map((row) => row?.sequence ?? 0), places.map((row) => row?.checksum ?? 0)];
  return { partitions, commands, checksums, share };
}

export function auditedExtent(path: string): Extent {
  return readAudit(path, extentOf);
}
