/**
 * Writes the body of a Produce or a Fetch, which are sent for every batch. kafkajs's encoder allocates a new buffer
 * for each topic and partition, and goes through BigInt for each offset.
 */
import type { Exchange } from 'kafkajs/src/protocol/requests/index.js';
import { type Api, APIS, byTopic } from './requests.ts';

/** More than the fields of one partition take, with the longest name of a topic. */
export const PARTITION_BYTES = 320;

export class RequestBody {
  /** kafkajs takes anything with `buf` and `buffer` for an encoder of its own. */
  readonly buf: Buffer;
  private at = 0;

  constructor(mostBytes: number) {
    this.buf = Buffer.allocUnsafe(mostBytes);
  }

  get buffer(): Buffer {
    return this.buf.subarray(0, this.at);
  }

  int8(value: number): this {
    this.at = this.buf.writeInt8(value, this.at);
    return this;
  }

  int16(value: number): this {
    this.at = this.buf.writeInt16BE(value, this.at);
    return this;
  }

  int32(value: number): this {
    this.at = this.buf.writeInt32BE(value, this.at);
    return this;
  }

  int64(value: number): this {
    return this.int32(Math.floor(value / 2 ** 32)).int32(value | 0);
  }

  /** Kafka allows only ASCII in names. */
  name(text: string): this {
    this.int16(text.length);
    this.at += this.buf.write(text, this.at, 'latin1');
    return this;
  }

  bytes(bytes: Buffer): this {
    this.int32(bytes.length);
    this.at += bytes.copy(this.buf, this.at);
    return this;
  }

  /** A list of topics, each with its partitions. */
  topics<T extends { topic: string }>(items: Iterable<T>, writePartition: (item: T) => void): this {
    const topics = byTopic(items);
    this.int32(topics.length);
    for (const { topic, partitions } of topics) {
      this.name(topic).int32(partitions.length);
      for (const item of partitions) writePartition(item);
    }
    return this;
  }

  as(api: Api, apiVersion: number): Exchange['request'] {
    return { apiKey: APIS[api][0], apiVersion, apiName: api, encode: () => Promise.resolve(this) };
  }
}
