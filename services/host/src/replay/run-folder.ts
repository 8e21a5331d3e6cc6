/** A run's output folder. Files are written aside and moved in at the end, so a failed run never looks finished. */
import { existsSync, mkdirSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { makeWorkFolder, type WorkFolder } from '@paceline/audit';
import { InputError, isDiskFull } from '@paceline/messages';

/** The database goes last: it is what marks a run as finished. */
const FILES = ['commands.avro', 'entries.avro', 'report.html', 'audit.db'] as const;

export type RunFiles = Record<(typeof FILES)[number], string>;

function makeAside(out: string): { aside: WorkFolder; made: boolean } {
  try {
    const made = mkdirSync(out, { recursive: true }) !== undefined;
    return { aside: makeWorkFolder(out), made };
  } catch (cause) {
    const why = (cause as NodeJS.ErrnoException).code;
    if (isDiskFull(cause) || !why) throw cause;
    throw new InputError(`${out} cannot be used as a folder (${why}); give another --out`, { cause });
  }
}

export async function inRunFolder<Result>(
  out: string,
  force: boolean,
  run: (files: RunFiles) => Promise<Result>,
): Promise<Result> {
  const checkFree = (): void => {
    const earlier = FILES.find((name) => existsSync(join(out, name)));
    if (earlier && !force)
      throw new InputError(
        `${join(out, earlier)} is from an earlier run; give another --out, or --force to replace it`,
      );
  };
  checkFree();
  const { aside, made } = makeAside(out);
  const tidy = (): void => {
    aside.remove();
    try {
      if (made) rmdirSync(out);
    } catch {
      // It holds a finished run.
    }
  };
  // The signal is raised again to end the process, since `exit` would tear threads down in the middle of SQLite.
  const interrupted = (signal: NodeJS.Signals): void => {
    tidy();
    process.kill(process.pid, signal);
  };
  process.on('exit', tidy).once('SIGINT', interrupted).once('SIGTERM', interrupted);
  try {
    const result = await run(Object.fromEntries(FILES.map((name) => [name, join(aside.path, name)])) as RunFiles);
    checkFree();
    for (const name of ['audit.db', 'audit.db-wal', 'audit.db-shm', 'report.html'])
      rmSync(join(out, name), { force: true });
    for (const name of FILES)
      if (existsSync(join(aside.path, name))) renameSync(join(aside.path, name), join(out, name));
    return result;
  } finally {
    process.off('exit', tidy).off('SIGINT', interrupted).off('SIGTERM', interrupted);
    tidy();
  }
}
