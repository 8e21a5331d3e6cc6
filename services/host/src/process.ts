/** What every long-running process has: a log, a way to be told to stop, its own metrics and an exit code. */
import { InputError, messageOf } from '@paceline/messages';
import { liveGauge } from '@paceline/runtime/gauge';
import { type Logger, pino } from 'pino';
import { Counter, type Registry } from 'prom-client';

export function jsonLogger(level: string): Logger {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, process.stderr);
}

export function stopSignal(logger: Logger): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => resolve(logger.info({ signal }, 'stopping')));
  });
}

/** Logs the fault that ends the process, and gives its exit code. */
export function logFault(logger: Logger, error: unknown): number {
  logger.error(messageOf(error));
  if (process.env.PACELINE_DEBUG) console.error(error);
  return error instanceof InputError ? 2 : 1;
}

export function processMetrics(registry: Registry): void {
  // prom-client's default metrics would wake an idle process a hundred times a second.
  liveGauge(registry, 'process_resident_memory_bytes', 'Resident memory.', [], () => [[{}, process.memoryUsage.rss()]]);
  new Counter({
    name: 'process_cpu_seconds_total',
    help: 'User and system CPU time.',
    registers: [registry],
    collect(): void {
      const { user, system } = process.cpuUsage();
      this.reset();
      this.inc((user + system) / 1e6);
    },
  });
}
