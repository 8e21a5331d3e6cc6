/** Pythons with the libraries that a user would have, each in a virtualenv that is kept between runs. */
import { execFile } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from './cli.ts';

const run = promisify(execFile);

/** Gives a function that runs it with some arguments, and rejects unless it exits 0. */
export function pythonWith(...requirements) {
  const folder = join(ROOT, '.cache', `python-${requirements.join('-').replaceAll('==', '-')}`);
  const [interpreter, marker] = [join(folder, 'bin/python'), join(folder, 'installed')];
  return async (args, env = process.env, cwd = ROOT) => {
    if (!existsSync(marker) || !existsSync(interpreter)) {
      await run('python3', ['-m', 'venv', '--clear', folder]);
      await run(interpreter, ['-m', 'pip', 'install', '--quiet', '--no-compile', ...requirements]);
      writeFileSync(marker, '');
    }
    return run(interpreter, args, { env, cwd, maxBuffer: 2 ** 26 });
  };
}
