/** A Fetch request whose answer keeps each partition's batches as bytes, to be decoded when they are wanted. */
import { READ_COMMITTED, type Place } from './cluster.ts';
import { readInt64, type AbortedTransaction } from './record-batch.ts';
import { PARTITION_BYTES, RequestBody } from './request-body.ts';
import type { Call } from './requests.ts';

/** Above the largest batch that a topic takes by default, since only a request's first partition may exceed it. */
const MAX_PARTITION_BYTES = 1_100_000;
const MAX_ANSWER_BYTES = 8_000_000;
const NONE = -1;

/** The version that brought each part. */
const SINCE = { logStart: 5, sessions: 7, clientThrottle: 8, leaderEpoch: 9, racks: 11 };

type Want = Place & { offset: number };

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

function decodeAnswer(payload: Buffer, version: number): FetchAnswer {
  let at = version >= SINCE.sessions ? 10 : 4; // past the throttle time, and a session's error code and id
  const skip = (bytes: number): number => (at += bytes) - bytes;
  const int32 = (): number => payload.readInt32BE(skip(4));
  const partitions: Fetched[] = [];
  for (let topics = int32(); topics > 0; topics--) {
    const topic = payload.toString('latin1', skip(2 + payload.readInt16BE(at)) + 2, at);
    for (let count = int32(); count > 0; count--) {
      const partition = int32();
      const errorCode = payload.readInt16BE(skip(2));
      const [written, end] = [readInt64(payload, skip(8)), readInt64(payload, skip(8))];
      if (version >= SINCE.logStart) skip(8);
      const aborted: AbortedTransaction[] = [];
      for (let left = int32(); left > 0; left--) {
        aborted.push({ producerId: payload.readBigInt64BE(skip(8)), firstOffset: readInt64(payload, skip(8)) });
      }
      if (version >= SINCE.racks) skip(4); // the preferred replica
      const bytes = payload.subarray(skip(Math.max(0, int32())), at);
      partitions.push({ topic, partition, errorCode, end, written, aborted, bytes });
    }
  }
  return { clientSideThrottleTime: version >= SINCE.clientThrottle ? payload.readInt32BE(0) : 0, partitions };
}

function encodeRequest(wants: readonly Want[], maxWaitMs: number, version: number): RequestBody {
  const body = new RequestBody(PARTITION_BYTES * (wants.length + 1));
  body.int32(NONE).int32(maxWaitMs).int32(1).int32(MAX_ANSWER_BYTES).int8(READ_COMMITTED); // not a replica; one byte will do
  if (version >= SINCE.sessions) body.int32(0).int32(NONE); // no session
  body.topics(wants, ({ partition, offset }) => {
    body.int32(partition);
    if (version >= SINCE.leaderEpoch) body.int32(NONE);
    body.int64(offset);
    if (version >= SINCE.logStart) body.int64(NONE);
    body.int32(MAX_PARTITION_BYTES);
  });
  if (version >= SINCE.sessions) body.int32(0); // no topics to forget
  if (version >= SINCE.racks) body.name('');
  return body;
}

export function fetchCall(wants: readonly Want[], maxWaitMs: number): Call<FetchAnswer> {
  return {
    api: 'Fetch',
    at: (version) => ({
      request: encodeRequest(wants, maxWaitMs, version).as('Fetch', version),
      decode: (payload) => decodeAnswer(payload, version),
    }),
  };
}
