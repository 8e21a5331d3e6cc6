/** What a service saves of a partition, and that as bytes. */
import { type ChainLink, LATEST_VERSION, type Stretch } from '@paceline/schemas';
import { type Cursor, START } from '../receiver.ts';
import { capture, Chain, stateIn } from './chain.ts';
import type { RecordPlace } from './record.ts';

export interface Saved<State> {
  stretch: Stretch;
  /** The step's books, and what it has learned. Undefined before any command. */
  state: State | undefined;
  /** In the topic that another service writes, with the latest checksums from it. */
  input: Readonly<Cursor>;
  checksums?: Int32Array;
  /** Its sequence is how many commands the state covers. */
  output: ChainLink;
  /** How many of them are known to be on record. Only the primal can be further on than that. */
  record: RecordPlace;
  /** Only the primal uses it: the offset of the next command, and what identifies the one before. */
  commands?: { offset: number; mark?: string | undefined };
}

export const NOTHING_SAVED: Saved<never> = {
  stretch: { number: 0, engine: '' },
  state: undefined,
  input: START,
  output: { sequence: 0, checksum: 0 },
  record: { offset: 0, sequence: 0, checksum: 0 },
};

/** Older formats are the converter's business. The books of any later one must be migrated in `decodeState`. */
export const FIRST_FORMAT = 3;

/** The whole of it. */
export function encodeState(saved: Saved<unknown>): Buffer {
  return Buffer.concat(new Chain().add(capture(saved)));
}

export interface Encoded {
  format: number;
  bytes(): Buffer;
  /** The link before it, unless it is whole. */
  follows?: Encoded | undefined;
}

/** `where` names the state's place in an error. */
export function decodeState<State>(encoded: Encoded, where: string): Saved<State> {
  const { format } = encoded;
  if (format > LATEST_VERSION)
    throw new Error(
      `${where} has format ${format}, newer than this release reads (${LATEST_VERSION}): upgrade Paceline`,
    );
  const links: Buffer[] = [];
  for (let link: Encoded | undefined = encoded; link; link = link.follows) links.push(link.bytes());
  return stateIn(links.reverse()) as Saved<State>;
}
