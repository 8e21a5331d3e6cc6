import type { Witness } from '@paceline/converter';
import type { Begun, Checkpoint, LogRecord } from '@paceline/runtime';

export type Records = AsyncIterable<readonly LogRecord[]>;

/** One partition's past, wherever it is stored. */
export interface Past {
  /** The checkpoint that it follows. With none, it begins at the partition's very start. */
  origin?: Checkpoint | undefined;
  /** How many commands of the partition it ends after. The default is all that have entries. */
  count?: number | undefined;
  /** Records of the entries topic, which may hold repeats and what is void. */
  entries(): Records;
  commands(): Records;
  /** The state with which the services began a stretch, if that is kept. */
  opening?(stretch: number): Promise<Begun | undefined>;
}

/** By partition, how far an audit of the same commands has come. Entries that the converter makes must agree with it. */
export type Audited = readonly (Witness | undefined)[];

/** By partition. It is undefined for one that was not asked for. */
export type History = readonly (Past | undefined)[];
