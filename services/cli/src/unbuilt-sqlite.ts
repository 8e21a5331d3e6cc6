/**
 * better-sqlite3 gets its native half from an install script, which npm 12 skips unless it is allowed. The install
 * still succeeds, and the first use of SQLite then fails with a list of paths that says nothing of the cause.
 */

const SYMPTOM = 'Could not locate the bindings file';

// npm takes --allow-scripts only for global packages, and reads a project's permission from its package.json.
const REMEDY = `SQLite is not built, because the install script of better-sqlite3 did not run. npm 12 skips it unless you allow it.
If you installed Paceline with -g, run:
  npm rebuild -g better-sqlite3 --allow-scripts=better-sqlite3 --ignore-scripts=false
Otherwise run, in the project or the clone:
  npm pkg set allowScripts.better-sqlite3=true --json
  npm rebuild better-sqlite3 --ignore-scripts=false`;

/** What to tell the user instead of this error, if it means that SQLite was never built. */
export function remedyForUnbuiltSqlite(error: unknown): string | undefined {
  const unbuilt = error instanceof Error && error.message.startsWith(SYMPTOM);
  return unbuilt && error.message.includes('better_sqlite3.node') ? REMEDY : undefined;
}
