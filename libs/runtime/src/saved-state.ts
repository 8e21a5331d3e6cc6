/** A service's state as bytes, in the format of its partition's version. */
import { deserialize, serialize } from 'node:v8';
import { LATEST_VERSION, type Version } from '@paceline/schemas';

/** What a service saves: the partition's version, its step's state, and its places in the log. */
export interface Snapshot {
  version: Version;
  state: unknown;
}

/** Converts a step's state from and to each older format. A new version does not compile without one. */
export type Migrations<State> = Record<
  Exclude<Version, typeof LATEST_VERSION>,
  { lift(saved: never): State; lower(state: State): unknown }
>;

export function encodeState<Saved extends Snapshot>(saved: Saved, migrations: Migrations<Saved['state']>): Buffer {
  const { version, state } = saved;
  return serialize(version === LATEST_VERSION ? saved : { ...saved, state: migrations[version].lower(state) });
}

/** `where` names the state's place in an error. */
export function decodeState<Saved extends Snapshot>(
  stored: { format: number; bytes(): Buffer },
  migrations: Migrations<Saved['state']>,
  where: string,
): Saved {
  const format = stored.format as Version;
  if (format > LATEST_VERSION)
    throw new Error(
      `${where} has format ${format}, newer than this release reads (${LATEST_VERSION}): upgrade Paceline`,
    );
  const saved = deserialize(stored.bytes()) as Saved;
  if (format === LATEST_VERSION) return saved;
  return { ...saved, version: format, state: migrations[format].lift(saved.state as never) };
}
