/** A Fetch request whose answer keeps each partition's batches as bytes, to be decoded when they are wanted. */
import { READ_COMMITTED, type Place } from './cluster.ts';
import { readInt64, type AbortedTransaction } from './record-batch.ts';
import { PARTITION_BYTES, RequestBody } from './request-body.ts';
import type { Call } from './requests.ts';

/** Above the largest batch that a topic takes by default, since only a request's first partition may exceed it. */
const MAX_PARTITION_BYTES = 1_100_000;
const MAX_ANSWER_BYTES = 8_000_000;
const NONE = -1;

export interface Fetched extends Place {
  errorCode: number;
  /** The offset after the last committed record. */
  end: number;
  /** The same for all records, which is further on while a transaction is open. */
  written: number;
  aborted: AbortedTransaction[];
  bytes: Buffer;
}

interface FetchAnswer {
  /** kafkajs holds back the next request for this long, as a broker's quota asks. */
  clientSideThrottleTime: number;
  partitions: Fetched[];
}

/** Reads version 11 of the answer. */
function decodeAnswer(payload: Buffer): FetchAnswer {
  let at = 10; // past the throttle time, and the error code and id of a fetch session, which is not used
  const skip = (bytes: number): number => (at += bytes) - bytes;
  const int32 = (): number => payload.readInt32BE(skip(4));
  const partitions: Fetched[] = [];
  for (let topics = int32(); topics > 0; topics--) {
    const topic = payload.toString('latin1', skip(2 + payload.readInt16BE(at)) + 2, at);
    for (let count = int32(); count > 0; count--) {
      const partition = int32();
      const errorCode = payload.readInt16BE(skip(2));
      const [written, end] = [readInt64(payload, skip(8)), readInt64(payload, skip(8))];
      skip(8); // the log's start
      const aborted: AbortedTransaction[] = [];
      for (let left = int32(); left > 0; left--) {
        aborted.push({ producerId: payload.readBigInt64BE(skip(8)), firstOffset: readInt64(payload, skip(8)) });
      }
      skip(4); // the preferred replica
      const bytes = payload.subarray(skip(Math.max(0, int32())), at);
      partitions.push({ topic, partition, errorCode, end, written, aborted, bytes });
    }
  }
  return { clientSideThrottleTime: payload.readInt32BE(0), partitions };
}

const RESPONSE = { decode: decodeAnswer, parse: (answer: unknown): unknown => answer };

export function fetchCall(wants: readonly (Place & { offset: number })[], maxWaitMs: number): Call<FetchAnswer> {
  const body = new RequestBody(PARTITION_BYTES * (wants.length + 1));
  body.int32(NONE).int32(maxWaitMs).int32(1).int32(MAX_ANSWER_BYTES).int8(READ_COMMITTED); // not a replica; one byte will do
  body.int32(0).int32(NONE); // no fetch session
  body.topics(wants, ({ partition, offset }) => {
    body.int32(partition).int32(NONE).int64(offset).int64(NONE).int32(MAX_PARTITION_BYTES); // no epoch or log start
  });
  body.int32(0).name(''); // no topics to forget, and no rack
  return { request: body.as('Fetch'), response: RESPONSE };
}
