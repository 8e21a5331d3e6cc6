/** Something kept for each of the latest rounds: added at one end, dropped at the other, found by round. */

export interface SavedWindow<Item> {
  dropped: number;
  items: Item[];
}

export class RoundWindow<Item> {
  private items: (Item | undefined)[];
  private head = 0;
  /** The last round dropped. */
  dropped: number;

  constructor(saved?: SavedWindow<Item>) {
    this.items = saved?.items ?? [];
    this.dropped = saved?.dropped ?? 0;
  }

  get size(): number {
    return this.items.length - this.head;
  }

  /** The last round added. */
  get last(): number {
    return this.dropped + this.size;
  }

  get oldest(): Item | undefined {
    return this.items[this.head];
  }

  at(round: number): Item | undefined {
    return round > this.dropped ? this.items[this.head + round - this.dropped - 1] : undefined;
  }

  push(item: Item): void {
    this.items.push(item);
  }

  /** Drops the oldest item, of which there must be one. */
  shift(): Item {
    const item = this.items[this.head]!;
    this.items[this.head++] = undefined;
    this.dropped++;
    if (this.head >= 16 && this.head >= this.size) [this.items, this.head] = [this.items.slice(this.head), 0];
    return item;
  }

  save(): SavedWindow<Item> {
    return { dropped: this.dropped, items: this.items.slice(this.head) as Item[] };
  }
}
