/** log.db: a table for each partition of each topic that is stored. A row's key is its offset. */
import { InputError } from '@paceline/messages';
import type { LogRecord, Topic } from '@paceline/runtime';
import Sqlite from 'better-sqlite3';

/** "PLOG", kept in `application_id`. */
const APPLICATION_ID = 0x504c4f47;
/** Format 1 keeps few entries, and its state is release 0.2.0's. Format 2 is one that is being converted. */
const [CONVERTING, FORMAT] = [2, 3];
const BATCH = { records: 1024, bytes: 100_000 };

/** Answers are not among them, since a repeated command is answered again. */
const STORED_TOPICS: readonly Topic[] = [
  'commands',
  'proposals',
  'entries',
  'prices',
  'primal-snapshots',
  'ledger-snapshots',
  'dual-snapshots',
  'checkpoints',
];

const tableOf = (topic: Topic, partition: number): string => `${topic.replace('-', '_')}_${partition}`;

/** As many of the records as make one batch for a reader. */
export function batchOf(records: Iterable<LogRecord>): LogRecord[] {
  const batch: LogRecord[] = [];
  let bytes = 0;
  for (const record of records) {
    if (batch.push(record) === BATCH.records || (bytes += record.value.length) >= BATCH.bytes) break;
  }
  return batch;
}

export class StoredPartition {
  private readonly statements: Record<'insert' | 'select' | 'delete' | 'moveStart' | 'range', Sqlite.Statement>;

  constructor(db: Sqlite.Database, table: string) {
    const start = `(SELECT start FROM starts WHERE name = '${table}')`;
    this.statements = {
      insert: db.prepare(`INSERT INTO ${table} VALUES (?, ?, ?)`),
      select: db.prepare(`SELECT * FROM ${table} WHERE "offset" >= ? ORDER BY "offset"`),
      delete: db.prepare(`DELETE FROM ${table} WHERE "offset" < ?`),
      moveStart: db.prepare(`UPDATE starts SET start = ? WHERE name = '${table}'`),
      range: db.prepare(`SELECT ${start} AS start, coalesce(max("offset") + 1, ${start}) AS "end" FROM ${table}`),
    };
  }

  range(): { start: number; end: number } {
    return this.statements.range.get() as { start: number; end: number };
  }

  read(from: number): LogRecord[] {
    return batchOf(this.statements.select.iterate(from) as Iterable<LogRecord>);
  }

  add({ offset, timestamp, value }: LogRecord): void {
    this.statements.insert.run(offset, timestamp, value);
  }

  trim(before: number): void {
    this.statements.delete.run(before);
    this.statements.moveStart.run(before);
  }
}

function create(db: Sqlite.Database, partitions: number): void {
  db.exec('CREATE TABLE starts (name TEXT PRIMARY KEY, start INTEGER NOT NULL) STRICT');
  for (let partition = 0; partition < partitions; partition++) {
    for (const table of STORED_TOPICS.map((topic) => tableOf(topic, partition))) {
      db.exec(`CREATE TABLE ${table} ("offset" INTEGER PRIMARY KEY, timestamp INTEGER, value BLOB NOT NULL) STRICT;
        INSERT INTO starts VALUES ('${table}', 0)`);
    }
  }
  db.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${FORMAT}`);
}

function formatOf(db: Sqlite.Database): number {
  return db.pragma('user_version', { simple: true }) as number;
}

function checkFormat(db: Sqlite.Database): void {
  const format = formatOf(db);
  if (db.pragma('application_id', { simple: true }) !== APPLICATION_ID) {
    throw new InputError(`${db.name} is not a Paceline log; name another folder`);
  }
  if (format > FORMAT) {
    throw new InputError(
      `${db.name} has format ${format}, newer than this release reads (${FORMAT}): upgrade Paceline`,
    );
  }
}

function prepareToWrite(db: Sqlite.Database, partitions: number): void {
  const isBlank = db.prepare('SELECT count(*) FROM sqlite_schema').pluck().get() === 0;
  if (!isBlank) checkFormat(db);
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
    PRAGMA journal_size_limit = ${64 << 20}`);
  if (isBlank) db.transaction(create)(db, partitions);
}

export class LogFile {
  readonly partitions: number;
  /** Runs the work in one transaction, which is on the disk when it returns. */
  readonly write: (work: () => void) => void;
  private readonly db: Sqlite.Database;

  /** With `partitions`, it is opened for writing, and made with that many if it is new. */
  constructor(path: string, partitions?: number) {
    let db: Sqlite.Database | undefined;
    try {
      this.db = db = new Sqlite(path, { readonly: partitions === undefined });
      if (partitions === undefined) checkFormat(db);
      else prepareToWrite(db, partitions);
      this.partitions = (db.prepare('SELECT count(*) FROM starts').pluck().get() as number) / STORED_TOPICS.length;
      this.write = db.transaction((work: () => void) => work());
    } catch (cause) {
      db?.close();
      if (!(cause instanceof Sqlite.SqliteError) || cause.code === 'SQLITE_FULL') throw cause;
      throw new InputError(`${path} cannot be opened as a Paceline log: ${cause.message} (${cause.code})`, { cause });
    }
  }

  get isOlder(): boolean {
    return formatOf(this.db) < FORMAT;
  }

  markConverting(): void {
    this.db.pragma(`user_version = ${CONVERTING}`);
  }

  markConverted(): void {
    this.db.pragma(`user_version = ${FORMAT}`);
  }

  /** Null for a topic that is not stored. */
  partition(topic: Topic, partition: number): StoredPartition | null {
    return STORED_TOPICS.includes(topic) ? new StoredPartition(this.db, tableOf(topic, partition)) : null;
  }

  /** Until `thaw`, this connection sees the file as it is now, and the owner's write-ahead log cannot be emptied. */
  freeze(): void {
    this.db.exec('BEGIN; SELECT count(*) FROM starts');
  }

  thaw(): void {
    if (this.db.inTransaction) this.db.exec('COMMIT');
  }

  /** Writes a page, and changes nothing. */
  touch(): void {
    this.db.pragma(`user_version = ${formatOf(this.db)}`);
  }

  close(): void {
    this.db.close();
  }
}
