import { Counter, Gauge, type Registry } from 'prom-client';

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

/** Counts in a map, and hands the counts over at a scrape: prom-client hashes the labels at every increment. */
export function counterBy(
  registry: Registry,
  name: string,
  help: string,
  label: string,
  known: string[],
): (value: string) => void {
  const counts = new Map(known.map((value) => [value, 0]));
  new Counter({
    name,
    help,
    labelNames: [label],
    registers: [registry],
    collect(): void {
      this.reset();
      for (const [value, count] of counts) this.inc({ [label]: value }, count);
    },
  });
  return (value) => void counts.set(value, (counts.get(value) ?? 0) + 1);
}
