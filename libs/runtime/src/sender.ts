/** The sending end of a hop: numbers and chains envelopes, and appends them as frames to the input's partition. */
import type { ChainLink, FrameCodec, Outgoing } from '@paceline/schemas';
import type { NewRecord } from './log.ts';

export interface Published<Event> {
  type: 'published';
  partition: number;
  /** Acknowledged by the log. After a restore, they may be repeats. */
  outgoing: readonly Outgoing<Event>[];
}

export interface Destination {
  partition: number;
  stretch: number;
  /** Nothing stores the frames or reads their bytes, so none are made. */
  isBrief?: boolean | undefined;
  append(records: NewRecord[]): Promise<unknown>;
}

export class Sender<Event> {
  /** Just past the last envelope handed to `publish`. */
  readonly link: ChainLink;

  constructor(
    private readonly frames: FrameCodec<Event>,
    private readonly to: Destination,
    link: ChainLink,
  ) {
    this.link = { ...link };
  }

  async publish(outgoing: readonly Outgoing<Event>[]): Promise<Published<Event>> {
    const { partition, stretch, isBrief, append } = this.to;
    const frames = this.frames[isBrief ? 'list' : 'write'](stretch, this.link, outgoing);
    if (frames.length > 0) await append(frames.map(({ value, decoded }) => ({ key: null, value, decoded })));
    return { type: 'published', partition, outgoing };
  }
}
