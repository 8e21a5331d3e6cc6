/** The metrics that every service has. Their labels are bounded by the partition count. */
import { liveGauge, type Sample } from '@paceline/runtime/gauge';
import type { Registry } from 'prom-client';
import type { LiveService } from './live-service.ts';
import { ALARMS } from './watch.ts';

export function serviceMetrics(registry: Registry, services: readonly LiveService[]): void {
  const each = (name: string, help: string, labels: string[], read: (service: LiveService) => Sample[]): void =>
    liveGauge(registry, `paceline_${name}`, help, ['service', ...labels], () =>
      services.flatMap((one) => read(one).map(([own, value]): Sample => [{ service: one.name, ...own }, value])),
    );

  each('ready', 'Whether the service is ready.', [], ({ unready }) => [[{}, Number(unready === null)]]);
  each('partitions', 'Partitions that this instance has.', [], ({ partitions }) => [[{}, partitions?.length ?? 0]]);
  each('alarm', 'Whether the alarm is raised.', ['alarm'], ({ watch }) =>
    ALARMS.map((alarm) => [{ alarm }, Number(watch.alarms.has(alarm))]),
  );
  each('lag_records', 'Records of an input not yet read.', ['topic', 'partition'], ({ watch }) =>
    watch.progress.map(({ topic, partition, position, written }) => [
      { topic, partition },
      Math.max(0, written - position),
    ]),
  );
}
