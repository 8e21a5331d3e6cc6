/** Opens an audit for writing, and dies just before its nth statement. Usage: tsx killed-migration.ts FILE N */
import Sqlite from 'better-sqlite3';
import { openForWriting } from '../../../services/audit/src/store/database.ts';

let left = Number(process.argv[3]);
const { exec } = Sqlite.prototype;
Sqlite.prototype.exec = function (sql) {
  if (--left === 0) process.kill(process.pid, 'SIGKILL');
  // With next to no cache, the unfinished transaction spills to disk.
  exec.call(this, 'PRAGMA cache_size = 1');
  return exec.call(this, sql);
};
openForWriting(process.argv[2]).close();
