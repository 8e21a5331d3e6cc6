/** What `paceline serve` puts behind the gateway: a data folder, or services on Kafka. */
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { makeWorkFolder } from '@paceline/audit';
import { type Connection, LogTransport } from '@paceline/client';
import type { Reach } from '@paceline/durable';
import type { Backend } from '@paceline/gateway';
import type { KafkaOptions } from '@paceline/kafka';
import { ledgerMetrics } from '@paceline/ledger/metrics';
import { liveGauge, type Sample } from '@paceline/runtime/gauge';
import { Registry } from 'prom-client';
import { processMetrics } from '../process.ts';
import { AuditKeeper } from './audit-keeper.ts';
import { type FolderOptions, openFolder } from './folder.ts';
import { RingProbe } from './ring-probe.ts';

export interface RunningBackend extends Backend {
  /** Rejects if it can never answer again. */
  fault?: Promise<never> | undefined;
  /** How far a folder's log went at the start. */
  reach?: Reach;
}

export interface ClusterOptions extends FolderOptions {
  kafka: KafkaOptions;
  /** Where its audit is kept. The default is a temporary file, and false keeps none. */
  db: string | false | undefined;
}

interface Parts extends Connection {
  audit: AuditKeeper | null;
  registry: Registry;
  /** The services that this process runs, and the alarm that `trouble` raises. */
  services: string[];
  alarm: string;
  trouble(): string | null;
  /** The ring runs elsewhere, so only asking shows that it answers. */
  isRemote: boolean;
}

function backendOf({ audit, registry, services, alarm, trouble, isRemote, ...connection }: Parts): RunningBackend {
  const transport = new LogTransport(connection);
  const probe = isRemote ? new RingProbe(transport, connection.log.partitions) : null;
  const unready = (): string | null => trouble() ?? probe?.unready() ?? null;
  processMetrics(registry);
  liveGauge(registry, 'paceline_ready', 'Whether the service is ready.', ['service'], () =>
    services.map((service): Sample => [
      { service },
      Number(service === 'audit' ? audit!.isRunning === true : unready() === null),
    ]),
  );
  liveGauge(registry, 'paceline_alarm', 'Whether the alarm is raised.', ['service', 'alarm'], () => [
    [{ service: 'gateway', alarm }, Number(trouble() !== null)],
    [{ service: 'gateway', alarm: 'audit-stopped' }, Number(audit?.isRunning === false)],
  ]);
  const metrics = async (): Promise<string> => {
    const ofAudit = (await audit?.metrics()) ?? '';
    return (await registry.metrics()) + ofAudit;
  };
  return { transport, audit, metrics, unready, fault: connection.fault };
}

export async function folderBackend(folder: string, options: FolderOptions): Promise<RunningBackend> {
  const { ring, reach, ...opened } = await openFolder(folder, options);
  const registry = new Registry();
  ring.posted$.subscribe(ledgerMetrics(registry, ring.ledgers));
  const services = ['gateway', 'primal', 'ledger', 'dual', 'audit'];
  const trouble = (): string | null => opened.log.trouble$.value?.message ?? null;
  return { ...backendOf({ ...opened, registry, services, alarm: 'log-unwritable', trouble, isRemote: false }), reach };
}

export async function clusterBackend({ kafka, db, webhook, warn }: ClusterOptions): Promise<RunningBackend> {
  const { KafkaLog, kafkaSettings } = await import('@paceline/kafka');
  const log = await KafkaLog.connect(kafkaSettings(kafka), 'client', { warn });
  const temporary = db === undefined ? makeWorkFolder(tmpdir(), 'paceline-gateway-') : null;
  const path = temporary ? join(temporary.path, 'audit.db') : db;
  const audit = path ? new AuditKeeper({ db: path, webhook, source: { kafka } }, { warn }) : null;
  async function release(): Promise<void> {
    await Promise.all([log.close(), audit?.stop()]);
    temporary?.remove();
  }
  const trouble = (): string | null => (log.troubled ? 'Kafka cannot be reached' : null);
  return backendOf({
    log,
    release,
    audit,
    registry: new Registry(),
    services: ['gateway'],
    alarm: 'kafka-trouble',
    trouble,
    isRemote: true,
  });
}
