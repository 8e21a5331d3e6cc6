/** Begins a file's partitions from the audit's parts of checkpoints. */
import { type Checkpoint, type Cursor, START } from '@paceline/runtime';
import Sqlite from 'better-sqlite3';
import { checkFormat, type Database, openForLog } from '../store/database.ts';
import { storageFault } from '../store/faults.ts';
import { olderFormatOf } from '../store/migrations.ts';
import { type Share, takenOf } from '../store/shares.ts';
import { columnNames, TABLES } from '../store/tables.ts';
import { CARRIED_TABLES } from './carry.ts';

/** The columns that mean something only in the file that wrote them, and what takes their place. */
const OWN = new Map([
  [`${TABLES.checkpoints.name}.next_offset`, '@offset'],
  [`${TABLES.alerts.name}.number`, '(SELECT coalesce(max(number), 0) + 1 FROM alert_facts)'],
]);

/** The audit's part of a checkpoint, and the offset in `entries` at which it was made. */
export interface Beginning {
  bytes: Buffer;
  offset: number;
}

/** A part of an older format gets the tables that it lacks, empty. */
export function readCarry<Result>(bytes: Buffer, read: (carry: Database) => Result): Result {
  const carry = new Sqlite(bytes);
  try {
    checkFormat(carry, "the audit's part of a checkpoint");
    carry.exec('CREATE INDEX openings_by_name ON openings (name)');
    for (const { table } of olderFormatOf(carry)?.missing ?? [])
      carry.exec(`CREATE TABLE ${table.name} (${table.columns.join()})`);
    return read(carry);
  } finally {
    carry.close();
  }
}

function placeIn(db: Database, partition: number): Cursor {
  const sql = 'SELECT sequence, checksum, stretch, next_offset AS "offset" FROM checkpoints WHERE part = ?';
  return db.prepare<[number], Cursor>(sql).get(partition) ?? START;
}

function bringForward(db: Database, { bytes, offset }: Beginning): void {
  const copy = (carry: Database): void => {
    // A part of format 2 lacks some columns, whose values are given below.
    for (const table of CARRIED_TABLES) {
      const values = columnNames(table).map((column) => OWN.get(`${table.name}.${column}`) ?? `@${column}`);
      const insert = db.prepare(`INSERT INTO ${table.name} VALUES (${values.join()})`);
      for (const row of carry.prepare<[], object>(`SELECT * FROM ${table.name}`).iterate())
        insert.run({ stretch: 0, refused: 0, kind: 'usual', counts_from: null, ...row, offset });
    }
  };
  try {
    readCarry(bytes, (carry) => db.transaction(copy).immediate(carry));
  } catch (error) {
    throw storageFault(db.name, error);
  }
}

/**
 * Begins each partition of which the file has nothing yet, if `find` gives it a beginning.
 * Gives where the file then stands in each partition.
 */
export async function beginFile(
  path: string,
  partitions: number,
  share: Share | undefined,
  find: (partition: number) => Promise<Beginning | undefined> | Beginning | undefined,
): Promise<Map<number, Cursor>> {
  const db = openForLog(path, partitions, share);
  try {
    for (const partition of takenOf(partitions, share)) {
      const beginning = placeIn(db, partition).sequence > 0 ? undefined : await find(partition);
      if (beginning) bringForward(db, beginning);
    }
    return new Map(takenOf(partitions, share).map((partition) => [partition, placeIn(db, partition)]));
  } finally {
    db.close();
  }
}

export function beginningAt(checkpoint: Checkpoint | undefined): Beginning | undefined {
  const part = checkpoint?.parts.audit;
  return part && { bytes: part.bytes(), offset: part.inputOffset };
}
