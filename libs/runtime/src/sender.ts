/** The sending end of a hop: numbers and chains envelopes, and appends them as frames to the input's partition. */
import type { ChainLink, FrameCodec, Outgoing } from '@paceline/schemas';
import type { Log, Topic } from './log.ts';
import type { Published } from './saving.ts';

export class Sender<Event> {
  /** Just past the last envelope handed to `publish`. */
  readonly link: ChainLink;

  constructor(
    private readonly frames: FrameCodec<Event>,
    private readonly to: { log: Log; topic: Topic; partition: number },
    link: ChainLink = { sequence: 0, checksum: 0 },
  ) {
    this.link = { ...link };
  }

  async publish(outgoing: readonly Outgoing<Event>[]): Promise<Published<Event>> {
    const { log, topic, partition } = this.to;
    const records = this.frames.write(this.link, outgoing).map(({ value, decoded }) => ({ key: null, value, decoded }));
    if (records.length > 0) await log.append(topic, partition, records);
    return { type: 'published', partition, outgoing };
  }
}
