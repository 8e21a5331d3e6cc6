/** `paceline backup`. */
import type { Command } from 'commander';
import type { backup } from '../actions/backup.ts';

export function register(program: Command): void {
  program
    .command('backup')
    .description("copy a data folder's log to one file, even while it is served")
    .requiredOption('--data <dir>', 'the folder of serve --data')
    .requiredOption('--out <file>', 'the copy; to restore it, put it in an empty folder as log.db')
    .option('--force', 'replace --out if it exists')
    .option('--json', 'print one JSON document')
    .action(async (flags: Parameters<typeof backup>[0]) => (await import('../actions/backup.ts')).backup(flags));
}
