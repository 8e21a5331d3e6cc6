/**
 * Ends a command whose standard output or standard error has lost its reader, as under `| head`. One that has done its
 * work keeps its exit code. Any other is sent SIGTERM, which each command already answers by leaving its files whole.
 */

/** A pipe, a socket and a terminal with nobody at the other end. */
const CLOSED_CODES = ['EPIPE', 'ECONNRESET', 'EIO'];
/** What a shell reports for SIGTERM. */
const STOPPED_CODE = 143;

let isEnding = false;

export function isClosedOutput(error: unknown): boolean {
  return CLOSED_CODES.includes((error as NodeJS.ErrnoException | null)?.code ?? '');
}

/** Says that the command has succeeded or failed, so that it needs no stopping. */
export function markEnding(): void {
  isEnding = true;
}

function stop(): void {
  if (isEnding) return;
  markEnding();
  // A server that is told to stop exits 0, and whatever runs it would not start it again.
  process.on('exit', (code) => void (process.exitCode = code || STOPPED_CODE));
  process.kill(process.pid, 'SIGTERM');
}

/** Work that never lets the event loop turn gets no error event, so it calls this after each write. */
export function stopIfUnheard(): void {
  if (isClosedOutput(process.stderr.errored)) stop();
}

/** `onFault` hears why results cannot be written. A warning or a log line that finds the disk full is only dropped. */
export function watchOutput(onFault: (error: Error) => void): void {
  // The stop waits a turn, so that a command whose last write failed can end with its own exit code.
  process.stdout.on('error', (error: Error) => void (isClosedOutput(error) ? setImmediate(stop) : onFault(error)));
  process.stderr.on('error', (error: Error) => void (isClosedOutput(error) && setImmediate(stop)));
}
