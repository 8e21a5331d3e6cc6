/** What the gateway stands in front of. It is the same for a data folder and for Kafka. */
import type { Reads, Statement, StatementQuery } from '@paceline/console/serving';
import type { LogTransport } from '@paceline/client';

export interface AuditReader {
  /** Waits a moment for the audit to have all that the ledger has posted. `isBehind` says that it did not. */
  read<Name extends keyof Reads>(
    name: Name,
    ...values: Parameters<Reads[Name]>
  ): Promise<{ value: ReturnType<Reads[Name]>; isBehind: boolean }>;
  /** Of the audit as it stands. */
  statement(query: StatementQuery): Promise<Statement>;
}

export interface Backend {
  /** Its outcomes wait for the ledger. */
  transport: LogTransport;
  /** Null for a gateway that keeps none. */
  audit: AuditReader | null;
  /** In Prometheus's text format. */
  metrics(): Promise<string>;
  /** Why no command can be taken, or null. */
  unready(): string | null;
}
