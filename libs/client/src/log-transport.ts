/** Reaches the services through their log, with a lane for each partition. */
import { partitionOf } from '@paceline/hashing';
import type { Log } from '@paceline/runtime';
import type { Command } from '@paceline/schemas';
import type { RejectedError } from './errors.ts';
import { Lane } from './lane.ts';
import type { Result, Transport } from './results.ts';

export interface Connection {
  log: Log;
  /** Ends whatever keeps the process alive. */
  release(): void | Promise<void>;
  /** Rejects if no command will ever be answered again. */
  fault?: Promise<never>;
}

export class LogTransport implements Transport {
  private readonly lanes: Lane[];
  private fault: Error | undefined;

  /** With `onRejectedOutcome`, an outcome counts as accepted once it is on the log. Without, it waits for the ledger. */
  constructor(
    private readonly connection: Connection,
    onRejectedOutcome?: (error: RejectedError) => void,
  ) {
    const { log, fault } = connection;
    this.lanes = Array.from({ length: log.partitions }, (_, partition) => new Lane(log, partition, onRejectedOutcome));
    fault?.catch((error: Error) => this.abandon((this.fault = error)));
  }

  partitionOf(campaign: string): number {
    return partitionOf(campaign, this.lanes.length);
  }

  call(command: Command, timeoutMs: number): Promise<Result> {
    if (this.fault) return Promise.reject(this.fault);
    return this.lanes[this.partitionOf(command.campaign)]!.call(command, timeoutMs);
  }

  async finish(lingerMs: number): Promise<void> {
    if (!this.fault && lingerMs > 0) await Promise.allSettled(this.lanes.map((lane) => lane.linger(lingerMs)));
    this.abandon(new Error('the client is disconnected'));
    await this.connection.release();
  }

  private abandon(error: Error): void {
    for (const lane of this.lanes) lane.abandon(error);
  }
}
