/** Reads the memory of a process that runs with heap-probe.mjs. */
import { until } from '../kafka/instance.ts';

/** Node's flags for such a process. */
export const PROBED = ['--expose-gc', `--import=${new URL('heap-probe.mjs', import.meta.url).href}`];

/** Gives `{ thread, liveBytes, residentBytes }` for each of `threads`. `lines` are what the child prints. */
export function readMemory({ child, lines }, threads = ['main']) {
  const seen = lines.length;
  child.kill('SIGUSR2');
  return until('a heap reading', () => {
    const readings = lines.slice(seen).flatMap((line) => (line.includes('"liveBytes"') ? [JSON.parse(line)] : []));
    const found = threads.map((name) => readings.find(({ thread }) => thread === name));
    return found.every(Boolean) && found;
  });
}
