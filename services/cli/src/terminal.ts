/** What goes to standard error: warnings and progress. */
import { printable, type Reporter } from '@paceline/messages';

export { printable };

export const CLEAR_LINE = '\r\x1b[K';
const BAR_WIDTH = 30;
const REDRAW_MS = 100;

export function warn(message: string): void {
  process.stderr.write(`${process.stderr.isTTY ? CLEAR_LINE : ''}warning: ${printable(message)}\n`);
}

/** Runs long work with a bar on a terminal, and with none anywhere else. */
export async function withProgress<Result>(work: (reporter: Reporter) => Promise<Result>): Promise<Result> {
  let drawnAtMs = performance.now();
  function progress(share: number | null, label: string): void {
    if (!process.stderr.isTTY || performance.now() - drawnAtMs < REDRAW_MS) return;
    drawnAtMs = performance.now();
    const done = Math.min(1, share ?? 0);
    const bar = '█'.repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    process.stderr.write(`${CLEAR_LINE}${share === null ? '' : `${bar} ${Math.floor(done * 100)}%  `}${label}`);
  }
  try {
    return await work({ warn, progress });
  } finally {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}
