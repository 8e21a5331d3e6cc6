/**
 * Tells a log.db that has lost its write-ahead log. Such a file lacks its latest commands, and would grant their money
 * again. So the owner moves the `-wal` into the file itself, with a flag raised, and then lowers the flag in the `-wal`
 * alone. Whatever reads the two together, or merges them as a close does, sees the flag down.
 */
import { realpathSync, statSync } from 'node:fs';
import { InputError } from '@paceline/messages';
import type Sqlite from 'better-sqlite3';

/** SQLite's own spacing of checkpoints, which this replaces. */
const MOVE_EVERY_PAGES = 1000;

/** Release 0.2.0 had no flag, but kept even its tables in the `-wal` at first. */
function needsWal(db: Sqlite.Database): boolean {
  const tables = db.prepare('SELECT name FROM sqlite_schema').pluck().all();
  if (!tables.includes('wal_guard')) return tables.length === 0;
  return db.prepare('SELECT is_raised FROM wal_guard').pluck().get() === 1;
}

export function checkWhole(db: Sqlite.Database): void {
  if (db.pragma('journal_mode', { simple: true }) !== 'wal' || !needsWal(db)) return;
  // A kill can leave the flag up, but then the `-wal` is there.
  if (statSync(`${realpathSync(db.name)}-wal`, { throwIfNoEntry: false })?.size) return;
  throw new InputError(
    `${db.name} lacks its latest commands: they are in its -wal file, which is missing. Put that file beside it, or ` +
      'restore a backup. "paceline backup" makes a copy that is whole',
  );
}

export class WalGuard {
  private readonly statements: Record<'flag' | 'move' | 'measure', Sqlite.Statement>;
  private dueAtPages = 0;

  constructor(db: Sqlite.Database) {
    db.exec(`PRAGMA wal_autocheckpoint = 0;
      CREATE TABLE IF NOT EXISTS wal_guard (id INTEGER PRIMARY KEY, is_raised INTEGER NOT NULL) STRICT`);
    this.statements = {
      flag: db.prepare('REPLACE INTO wal_guard VALUES (1, ?)'),
      move: db.prepare('PRAGMA wal_checkpoint(PASSIVE)'),
      measure: db.prepare('PRAGMA wal_checkpoint(NOOP)'),
    };
    this.moveIfDue();
  }

  /** Call it after each commit. That is safe already, so a move that fails is only tried again after the next. */
  moveIfDue(): void {
    try {
      if (this.pages >= this.dueAtPages) this.move();
    } catch {
      this.dueAtPages = 0;
    }
  }

  private get pages(): number {
    return (this.statements.measure.get() as { log: number }).log;
  }

  private move(): void {
    const { flag, move } = this.statements;
    flag.run(1);
    try {
      move.get();
    } finally {
      flag.run(0);
    }
    // The `-wal` begins again only if no reader held the move up.
    this.dueAtPages = this.pages + MOVE_EVERY_PAGES;
  }
}
