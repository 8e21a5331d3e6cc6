/**
 * Lets the readers of an audit share their work, as concurrent writes share a sync. Those that are waiting are all
 * answered from one reading. It begins after the last of them has asked and nothing outlives it, so nothing is stale.
 */
import { type Database, readAudit } from '../store/database.ts';
import { storageFault } from '../store/faults.ts';

/** Readers gather for this share of the time that the last reading took, since a server takes them in one by one. */
const GATHERING = 1 / 20;

/** One state of the file. */
export interface Reading {
  db: Database;
  /** Works a result out for the first reader that asks for its key. The others get the same object. */
  once<Result>(key: string, work: () => Result): Result;
}

interface Waiting {
  read(reading: Reading): void;
  reject(error: unknown): void;
}

function readingOf(db: Database): Reading {
  const results = new Map<string, unknown>();
  return {
    db,
    once<Result>(key: string, work: () => Result): Result {
      if (!results.has(key)) results.set(key, work());
      return results.get(key) as Result;
    },
  };
}

export class SharedReader {
  private readonly waiting: Waiting[] = [];
  private lastReadingMs = 0;

  constructor(private readonly path: string) {}

  read<Result>(read: (reading: Reading) => Result): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.waiting.length === 0) setTimeout(() => this.answerAll(), GATHERING * this.lastReadingMs);
      this.waiting.push({ read: (reading) => resolve(read(reading)), reject });
    });
  }

  /** A connection for each reading holds no lock between them, and follows a file that was rebuilt. */
  private answerAll(): void {
    const [waiting, beganMs] = [this.waiting.splice(0), performance.now()];
    try {
      readAudit(this.path, (db) => {
        const reading = readingOf(db);
        for (const reader of waiting) this.answer(reader, reading);
      });
    } catch (error) {
      for (const reader of waiting) reader.reject(error);
    }
    this.lastReadingMs = performance.now() - beganMs;
  }

  private answer(reader: Waiting, reading: Reading): void {
    try {
      reader.read(reading);
    } catch (error) {
      reader.reject(storageFault(this.path, error));
    }
  }
}
