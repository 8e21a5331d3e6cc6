/** The network between the clients and the campaign's partition. */
import { partitionOf } from '@paceline/hashing';
import { type Command, commandCodec, type Decision, versionFor } from '@paceline/schemas';
import type { Witness } from '../witness.ts';
import type { World } from '../world.ts';
import { CAMPAIGN } from '../../../support/leased-campaign.ts';

/** `offset` is set once the command is on the log. */
export interface Call {
  offset?: number;
}

export class Wire {
  readonly witness: Witness;
  private readonly partition: number;
  /** What is to happen, and when. Each is tried again until it says that it is done. */
  private due: [time: number, happen: () => boolean | void][] = [];

  constructor(private readonly world: World) {
    this.partition = partitionOf(CAMPAIGN, world.weather.partitions);
    this.witness = world.witnesses[this.partition];
  }

  get isQuiet(): boolean {
    return this.due.length === 0;
  }

  after(ms: number, happen: () => boolean | void): void {
    this.due.push([Date.now() + ms, happen]);
  }

  deliver(): void {
    for (const each of this.due.splice(0)) if (each[0] > Date.now() || each[1]() === false) this.due.push(each);
  }

  /** Each has a connection of its own, so commands overtake each other. */
  send(command: Command, onLanded?: (offset: number) => void): Call {
    const { broker, client, fail } = this.world;
    const [call, value]: [Call, Buffer] = [{}, commandCodec.encode(command, versionFor(command))];
    const landed = ([offset]: number[]) => {
      call.offset = offset;
      onLanded?.(offset);
    };
    broker
      .connect(client)
      .append('commands', this.partition, [{ key: null, value }])
      .then(landed)
      .catch(fail);
    this.after(0, () => call.offset !== undefined);
    return call;
  }

  answerTo({ offset }: Call): Decision | undefined {
    return offset === undefined ? undefined : this.witness.answerAt(offset);
  }
}
