/** Runs ruff on all the Python, and mypy on the package. With --format, it formats the Python instead. */
import { ROOT } from '../../support/cli.ts';
import { PACKAGE, python } from './tools.ts';

const CHECKS = [
  ['ruff check', ROOT],
  ['ruff format --check', ROOT],
  ['mypy', PACKAGE],
];

for (const [command, cwd] of process.argv.includes('--format') ? [['ruff format', ROOT]] : CHECKS) {
  await python(['-m', ...command.split(' ')], process.env, cwd).catch((error) => {
    console.error(error.message, error.stdout);
    process.exitCode = 1;
  });
}
