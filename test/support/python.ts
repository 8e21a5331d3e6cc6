/** Pythons with the libraries that a user would have, each in a virtualenv that is kept between runs. */
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from './cli.ts';

const run = promisify(execFile);

/** It is made aside and moved in whole, since another test may be making the same one. */
async function install(folder, requirements) {
  mkdirSync(dirname(folder), { recursive: true });
  const aside = mkdtempSync(`${folder}-`);
  await run('python3', ['-m', 'venv', aside]);
  await run(join(aside, 'bin/python'), ['-m', 'pip', 'install', '--quiet', '--no-compile', ...requirements]);
  const isTaken = existsSync(join(folder, 'bin/python'));
  rmSync(isTaken ? aside : folder, { recursive: true, force: true });
  if (!isTaken) renameSync(aside, folder);
}

/** Gives a function that runs it with some arguments, and rejects unless it exits 0. */
export function pythonWith(...requirements) {
  const digest = createHash('sha256').update(requirements.join(' ')).digest('hex').slice(0, 12);
  const folder = join(ROOT, '.cache', `python-${requirements[0].match(/[\w-]+/)}-${digest}`);
  const interpreter = join(folder, 'bin/python');
  let installing;
  return async (args, env = process.env, cwd = ROOT) => {
    if (!existsSync(interpreter)) await (installing ??= install(folder, requirements));
    return run(interpreter, args, { env, cwd, maxBuffer: 2 ** 26 });
  };
}
