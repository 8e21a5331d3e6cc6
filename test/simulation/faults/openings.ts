/** The state that each service began each stretch with, as its parts land on the `checkpoints` topic. */
import type { SavedLoop } from '@paceline/engine';
import { decodeState } from '@paceline/runtime';
import type { SnapshotChunk } from '@paceline/schemas';

export class Openings {
  private readonly chunks = new Map<string, Buffer[]>();
  private readonly byStretch = new Map<number, Partial<SavedLoop>>();

  of(stretch: number): Partial<SavedLoop> {
    if (!this.byStretch.has(stretch)) this.byStretch.set(stretch, {});
    return this.byStretch.get(stretch);
  }

  /** Chunks land in order, and the first part that is complete counts. */
  add({ format, id, index, count, bytes }: SnapshotChunk): void {
    const [service, , , , , stretch] = id.split(' ');
    const chunks = this.chunks.get(id) ?? [];
    this.chunks.set(id, Object.assign(chunks, { [index]: bytes }));
    if (index === count - 1)
      this.of(Number(stretch))[service] ??= decodeState({ format, bytes: () => Buffer.concat(chunks) }, id).state;
  }
}
