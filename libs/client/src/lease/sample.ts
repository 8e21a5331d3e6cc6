/**
 * A fair sample of the requests between two syncs, of a fixed size whatever their number (Vitter's algorithm R). Grants
 * and void decisions are sampled apart, since either may be rare.
 */
import { draw, type DrawKey } from '@paceline/hashing';
import type { Command, Context, Sampled } from '@paceline/schemas';

/** Of each kind. */
const SIZE = 16;
/** What the sample may take of a sync. Where requests are large, it has fewer. */
const MOST_BYTES = 50_000;

type Kept = Pick<Sampled, 'granted' | 'bid' | 'refused'> & { request: Command };

class Reservoir {
  count = 0;
  kept: Kept[] = [];

  /** The place for one more request, or −1. The kept ones are in random order, so the first few are a sample too. */
  placeFor(uniform: number): number {
    const place = Math.floor(uniform * ++this.count);
    if (this.count <= SIZE && place < this.kept.length) this.kept.push(this.kept[place]!);
    return place < SIZE ? place : -1;
  }

  take(keyNames: (context: Context | null) => Context | null): Sampled[] {
    const sample: Sampled[] = [];
    let bytes = 0;
    for (const { request, granted, bid, refused } of this.kept) {
      const { options, reward, maxCost, paced, floor, auction } = request;
      const context = keyNames(request.context);
      const sampled = { weight: 0, granted, bid, refused, options, reward, maxCost, context, paced, floor, auction };
      bytes += options || context ? Buffer.byteLength(JSON.stringify(sampled)) : 0;
      if (bytes > MOST_BYTES / (sample.length > 0 ? 2 : 1)) break;
      sample.push(sampled);
    }
    for (const sampled of sample) sampled.weight = this.count / sample.length;
    [this.count, this.kept] = [0, []];
    return sample;
  }
}

export class Sample {
  private readonly grants = new Reservoir();
  private readonly voids = new Reservoir();

  constructor(private readonly key: DrawKey) {}

  get requests(): number {
    return this.grants.count + this.voids.count;
  }

  get granted(): number {
    return this.grants.count;
  }

  add(round: number, request: Command, granted: string | null, bid: number | null, refused: boolean): void {
    const reservoir = granted === null ? this.voids : this.grants;
    const place = reservoir.placeFor(draw(this.key, round));
    if (place >= 0) reservoir.kept[place] = { request, granted, bid, refused };
  }

  take(keyNames: (context: Context | null) => Context | null): Sampled[] {
    const [grants, voids] = [this.grants.take(keyNames), this.voids.take(keyNames)];
    // The dual takes them to have come in this order.
    return Array.from({ length: SIZE }, (_, at) => [voids[at] ?? [], grants[at] ?? []]).flat(2);
  }
}
