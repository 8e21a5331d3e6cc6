/** All that requests compete for in one gateway. */
import type { LogTransport } from '@paceline/client';
import { Arrivals } from './arrivals.ts';
import { Dispatcher } from './dispatcher.ts';
import { Load } from './load.ts';
import { Parsing } from './parsing.ts';

export class Admission {
  readonly arrivals = new Arrivals();
  readonly load = new Load();
  readonly parsing = new Parsing();
  /** One for each partition, so that a partition that is stuck holds up no other. */
  private readonly dispatchers: Dispatcher[] = [];

  constructor(private readonly transport: LogTransport) {}

  dispatcherOf(campaign: string): Dispatcher {
    return (this.dispatchers[this.transport.partitionOf(campaign)] ??= new Dispatcher(this.transport, this.arrivals));
  }
}
