/** Takes a batch of a user's records all the way: to commands, and their answers to decisions and dead letters. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isRejection, RejectedError, type Result, type Transport } from '@paceline/client';
import type { Claim, UserRecord, UserTopics } from '@paceline/kafka/user-topics';
import type { Command } from '@paceline/schemas';
import type { Alarms } from './alarms.ts';
import type { Config, Source } from './config.ts';
import { writeDeadLetter } from './dead-letters.ts';
import { decisionEncoder, type EncodeDecision } from './decisions.ts';
import { Decoders } from './decoders.ts';
import { RegistryUnavailableError, type SchemaRegistry } from './schema-registry.ts';
import { type Cause, translate } from './translate.ts';

/** An unanswered command is never sent again: in a long outage, the copy could come after its id is forgotten. */
const NO_DEADLINE_MS = 2 ** 31 - 1;
/** How much later than its outcome a request may reach Kafka. */
const GRACE_MS = 1000;
/** How far the clocks that stamp requests may be ahead of those that stamp outcomes. */
const SKEW_MS = 5000;
const REGISTRY_RETRY_MS = 1000;
const UNDELIVERED: Cause = {
  code: 'undelivered',
  detail: "it was decided, but the decision is larger than its topic's max.message.bytes",
};

export interface RelayParts {
  config: Config;
  topics: UserTopics;
  transport: Transport;
  registry: SchemaRegistry | null;
  alarms: Alarms;
  /** Told of each batch once it is written. */
  onRelayed(topic: string, records: number, causes: readonly Cause[]): void;
}

export class Relay {
  private encodeDecision: EncodeDecision | undefined;
  private readonly decoders: Decoders;

  constructor(private readonly parts: RelayParts) {
    this.decoders = new Decoders(parts.registry);
  }

  /** Once it resolves, the batch may be committed. */
  async handle(claim: Claim, records: readonly UserRecord[]): Promise<void> {
    const { config, topics, alarms, onRelayed } = this.parts;
    const { topic } = claim.place;
    const source = config.sources.find((each) => each.topic === topic)!;
    const answering = source.type === 'request' ? config.decisions : null;
    const translated = await this.withRegistry(claim, () => this.prepare(source, records));
    if (source.type === 'outcome') await this.letRequestsPass(claim, records);
    claim.ended.throwIfAborted();

    const calls = Promise.all(translated.map(async (each) => ('code' in each ? null : this.call(each))));
    const results = await alarms.ifSlow(
      'no-answer',
      'no answers come: check the primal, the ledger and the dual',
      calls,
    );

    const delivered = await Promise.all(
      results.map(async (result) => !(answering && result) || this.deliver(answering.topic, result)),
    );
    const causes = results.map((result, i): Cause | null => {
      if (!result) return translated[i] as Cause;
      if (isRejection(result)) return result;
      return delivered[i] ? null : UNDELIVERED;
    });
    await Promise.all(
      causes.flatMap((cause, i) =>
        cause ? writeDeadLetter(topics, config.deadLetters, claim.place, records[i]!, cause) : [],
      ),
    );
    onRelayed(
      topic,
      records.length,
      causes.filter((cause) => cause !== null),
    );
  }

  private deliver(topic: string, result: Result): Promise<boolean> {
    const decision = this.encodeDecision!(result);
    return this.parts.topics.write(topic, decision.key, decision);
  }

  /** All that needs the registry comes first, so that nothing is granted whose decision cannot be written. */
  private async prepare(source: Source, records: readonly UserRecord[]): Promise<(Command | Cause)[]> {
    const { config, registry } = this.parts;
    if (source.type === 'request' && config.decisions) {
      this.encodeDecision ??= await decisionEncoder(config.decisions, registry);
    }
    const decode = await this.decoders.prepare(source, records);
    return records.map((record) => translate(source, decode, record));
  }

  private async withRegistry<Value>(claim: Claim, attempt: () => Promise<Value>): Promise<Value> {
    let lower: (() => void) | undefined;
    try {
      for (;;) {
        try {
          return await attempt();
        } catch (error) {
          if (!(error instanceof RegistryUnavailableError)) throw error;
          const lowerEarlier = lower;
          lower = this.parts.alarms.raise('registry', error.message);
          lowerEarlier?.();
        }
        await sleep(REGISTRY_RETRY_MS, undefined, { signal: claim.ended });
      }
    } finally {
      lower?.();
    }
  }

  /**
   * An outcome that overtook its request would be rejected, or booked as unmatched and then again at a repeat. So it
   * waits until the group has committed the requests that came before it, whichever instance has them.
   */
  private async letRequestsPass(claim: Claim, outcomes: readonly UserRecord[]): Promise<void> {
    const { config, alarms } = this.parts;
    const requests = config.sources.flatMap(({ type, topic }) => (type === 'request' ? topic : []));
    if (requests.length === 0) return;
    const now = Date.now();
    const latestMs = Math.max(...outcomes.map(({ timestamp }) => (timestamp! > 0 ? timestamp! : now)));
    await sleep(Math.max(0, Math.min(0, latestMs - now) + GRACE_MS), undefined, { signal: claim.ended });
    const cause = `outcomes are waiting for earlier requests: check the lag of ${requests.join(', ')}`;
    await alarms.ifSlow('request-wait', cause, claim.groupPassed(requests, latestMs + SKEW_MS));
  }

  private call(command: Command): Promise<Result> {
    return this.parts.transport.call(command, NO_DEADLINE_MS).catch((error: unknown) => {
      if (!(error instanceof RejectedError)) throw error;
      return { campaign: error.campaign, id: error.id, code: error.code, detail: error.message };
    });
  }
}
