import { Gauge, type Registry } from 'prom-client';

export type Sample = [labels: Record<string, string | number>, value: number];

/** A gauge that is read afresh at each scrape, so that a series ends with the thing that it measures. */
export function liveGauge(
  registry: Registry,
  name: string,
  help: string,
  labelNames: readonly string[],
  read: () => Iterable<Sample>,
): void {
  new Gauge({
    name,
    help,
    labelNames,
    registers: [registry],
    collect(): void {
      this.reset();
      for (const [labels, value] of read()) this.set(labels, value);
    },
  });
}
