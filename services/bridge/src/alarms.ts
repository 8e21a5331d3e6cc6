/** What the bridge is waiting for. An alarm stands while any partition raises it. */
import type { Logger } from 'pino';

export const BRIDGE_ALARMS = ['registry', 'no-answer', 'request-wait'] as const;
type Alarm = (typeof BRIDGE_ALARMS)[number];

const LONG_WAIT_MS = 10_000;

export class Alarms {
  private readonly raised = new Map<Alarm, { cause: string; count: number }>();

  constructor(private readonly logger: Pick<Logger, 'info' | 'warn'>) {}

  causeOf(alarm: Alarm): string | undefined {
    return this.raised.get(alarm)?.cause;
  }

  /** Gives the way to lower it again. */
  raise(alarm: Alarm, cause: string): () => void {
    const standing = this.raised.get(alarm) ?? { cause: '', count: 0 };
    if (standing.cause !== cause) this.logger.warn({ alarm }, cause);
    this.raised.set(alarm, Object.assign(standing, { cause, count: standing.count + 1 }));
    return () => {
      if (--standing.count > 0) return;
      this.raised.delete(alarm);
      this.logger.info({ alarm }, 'the alarm has cleared');
    };
  }

  async ifSlow<Value>(alarm: Alarm, cause: string, work: Promise<Value>): Promise<Value> {
    let lower: (() => void) | undefined;
    const timer = setTimeout(() => (lower = this.raise(alarm, cause)), LONG_WAIT_MS);
    return work.finally(() => {
      clearTimeout(timer);
      lower?.();
    });
  }
}
