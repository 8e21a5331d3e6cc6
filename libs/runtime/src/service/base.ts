/** Finds the saved state that a service goes on from. */
import { entriesAfter } from '../checkpoints/places.ts';
import { restorable } from '../checkpoints/store.ts';
import { INNER_INPUT, INNER_FRAMES } from '../hops.ts';
import { firstLabelOf } from '../reading.ts';
import { decodeState, NOTHING_SAVED, type Saved } from './saved-state.ts';
import type { Seat } from './seat.ts';
import type { Snapshot } from './snapshot-store.ts';

/** The topics between services may have been made again since a checkpoint, so its offsets in them are not trusted. */
async function fromCheckpoint<State>({ log, service, partition }: Seat<State>): Promise<Saved<State>> {
  const all = await restorable(log, partition, service);
  if (all.length === 0) return NOTHING_SAVED;
  const topic = INNER_INPUT[service];
  const { offset, label } = await firstLabelOf(log, topic, partition, INNER_FRAMES[topic]);
  // The others began where such a topic does, even if they have completed a later checkpoint since.
  const begun =
    topic !== 'entries' &&
    all.find((each) => each.stretch === label?.stretch && each.sequence === label.follows.sequence && label.count > 0);
  const saved = decodeState<State>((begun || all.at(-1)!).parts[service]!, 'checkpoints');
  const record = { ...saved.record, offset: await entriesAfter(log, partition, saved.record) };
  return { ...saved, record, input: { ...saved.input, offset: topic === 'entries' ? record.offset : offset } };
}

/** From a snapshot if there is one, or else from the latest checkpoint. */
export async function baseOf<State>(seat: Seat<State>, snapshot: Snapshot | undefined): Promise<Saved<State>> {
  return snapshot ? decodeState<State>(snapshot, seat.store.topic) : fromCheckpoint(seat);
}
