/** The metrics that every service has. Their labels are bounded by the partition count. */
import type { Progress } from '@paceline/kafka';
import { liveGauge, type Sample } from '@paceline/runtime/gauge';
import type { Registry } from 'prom-client';

export interface ServiceState {
  name: string;
  isReady: boolean;
  partitions: number;
  /** Each alarm that it can raise, and whether it has. */
  alarms: [alarm: string, isRaised: boolean][];
  progress: readonly Progress[];
}

export function serviceMetrics(registry: Registry, states: () => ServiceState[]): void {
  const each = (name: string, help: string, labels: string[], read: (state: ServiceState) => Sample[]): void =>
    liveGauge(registry, `paceline_${name}`, help, ['service', ...labels], () =>
      states().flatMap((one) => read(one).map(([own, value]): Sample => [{ service: one.name, ...own }, value])),
    );

  each('ready', 'Whether the service is ready.', [], ({ isReady }) => [[{}, Number(isReady)]]);
  each('partitions', 'Partitions that this instance has.', [], ({ partitions }) => [[{}, partitions]]);
  each('alarm', 'Whether the alarm is raised.', ['alarm'], ({ alarms }) =>
    alarms.map(([alarm, isRaised]) => [{ alarm }, Number(isRaised)]),
  );
  each('lag_records', 'Records of an input not yet dealt with.', ['topic', 'partition'], ({ progress }) =>
    progress.map(({ topic, partition, position, written }) => [{ topic, partition }, Math.max(0, written - position)]),
  );
}
