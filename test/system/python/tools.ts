/** The Python that checks and tests the package, and the package as pip installs it. */
import { join } from 'node:path';
import { ROOT } from '../../support/cli.ts';
import { pythonWith } from '../../support/python.ts';

export const PACKAGE = join(ROOT, 'libs/python');

export const python = pythonWith('httpx==0.29.0', 'mypy==2.5.0', 'pytest==9.2.0', 'ruff==0.17.8');

/** Installs it into a folder, so that a kept virtualenv never has an old copy. Gives the variables that find it. */
export async function installPackage(run, folder) {
  const target = join(folder, 'installed');
  await run(['-m', 'pip', 'install', '--quiet', '--no-deps', '--target', target, PACKAGE]);
  return { PYTHONPATH: target };
}
