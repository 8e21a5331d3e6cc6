/** Reads the snapshots that a deployment holds. */
import assert from 'node:assert/strict';
import { deserialize } from 'node:v8';
import { snapshotCodec } from '@paceline/schemas';
import type { Deployment } from '../deployment.ts';

export interface Snapshot {
  format: number;
  sequence: number;
  saved: Record<string, unknown>;
}

/** The last among a partition's records. Those of these tests fit one chunk. */
export function lastSnapshot(records: readonly { value: Buffer }[]): Snapshot | undefined {
  if (records.length === 0) return undefined;
  const { format, sequence, count, bytes } = snapshotCodec.decode(records.at(-1)!.value);
  assert.equal(count, 1);
  return { format, sequence, saved: deserialize(bytes) };
}

/** By partition. */
export async function lastSnapshots(deployment: Deployment, service: string): Promise<(Snapshot | undefined)[]> {
  return (await deployment.records(`${service}-snapshots`)).map(lastSnapshot);
}
