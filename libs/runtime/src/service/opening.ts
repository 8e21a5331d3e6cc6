/**
 * Opens a stretch for one service: folds the entries up to its beginning onto older state, and stores the result as the
 * service's part of the stretch's opening. What was learned depends on which snapshot the fold began at, so every
 * instance goes on from the first part that was stored, and so does a rerun.
 */
import { LATEST_VERSION, postingFrames } from '@paceline/schemas';
import { openingOf, writeNote, writePart } from '../checkpoints/store.ts';
import { INNER_FRAMES, INNER_INPUT, INNER_OUTPUT } from '../hops.ts';
import { recordsIn } from '../reading.ts';
import { Receiver } from '../receiver.ts';
import { capture } from './chain.ts';
import type { Beginning } from './record.ts';
import { decodeState, encodeState, FIRST_FORMAT, type Saved } from './saved-state.ts';
import type { Seat } from './seat.ts';
import { progressOf } from './snapshot-store.ts';

export const UNCONVERTED =
  'was written by release 0.1.0 or 0.2.0, and has not been converted: run "paceline topics upgrade"';

type Folded<State> = Pick<Saved<State>, 'state' | 'commands'>;

async function folded<State>(
  seat: Seat<State>,
  base: Saved<State>,
  from: number,
  { offset: end }: Beginning,
): Promise<Folded<State>> {
  const { log, partition } = seat;
  const where = `entries partition ${partition}`;
  const fold = seat.fold(base.state);
  const receiver = new Receiver(postingFrames, where, {
    ...base.record,
    checksum: undefined,
    stretch: base.stretch.number,
  });
  let { commands } = base;
  for await (const records of recordsIn(log, 'entries', partition, { start: from, end })) {
    const envelopes = records
      .flatMap((record) => receiver.accept(record))
      .filter(({ sequence }) => sequence >= base.output.sequence);
    if (envelopes.length === 0) continue;
    if (envelopes[0]!.format < FIRST_FORMAT) throw new Error(`${where} ${UNCONVERTED}`);
    await fold.follow(envelopes);
    commands = { offset: envelopes.at(-1)!.offset + 1 };
    await seat.pause();
  }
  return { state: fold.state(), commands };
}

/** Only the chain of postings goes on from one stretch to the next. */
function placed<State>(
  { service }: Seat<State>,
  { state, commands }: Folded<State>,
  inputOffset: number,
  beginning: Beginning,
): Saved<State> {
  const { number, engine, offset, link } = beginning;
  const fresh = { sequence: link.sequence, checksum: 0 };
  const input = INNER_INPUT[service] === 'entries' ? { ...link, offset } : { ...fresh, offset: inputOffset };
  return {
    stretch: { number, engine },
    state,
    commands,
    input: { ...input, stretch: number },
    output: INNER_OUTPUT[service] === 'entries' ? link : fresh,
    record: { ...link, offset },
  };
}

/** `from` has offsets in the service's inner input and in `entries`, which are not past what it needs of either. */
export async function openStretch<State>(
  seat: Seat<State>,
  base: Saved<State>,
  from: Record<'input' | 'entries', number>,
  beginning: Beginning,
): Promise<Saved<State>> {
  const { log, service, partition, store } = seat;
  const { number: stretch, link } = beginning;
  const place = (state: Folded<State>): Saved<State> => placed(seat, state, from.input, beginning);
  // This is how a primal that has been running in an earlier stretch comes to know.
  const topic = INNER_OUTPUT[service];
  if (topic === 'prices')
    await log.append(topic, partition, [{ key: null, value: INNER_FRAMES[topic].mark(beginning, link) }]);
  // Should the layout be lost, this says that none of the commands is an older release's.
  if (link.sequence === 0 && service === 'ledger') await writeNote(log, partition, 'cut', 0);
  if (link.sequence === 0) return place(base);

  const storedPart = async (): Promise<{ format: number; bytes(): Buffer } | undefined> =>
    (await openingOf(log, partition, stretch))?.parts[service];
  let part = await storedPart();
  if (!part) {
    const saved = place(await folded(seat, base, from.entries, beginning));
    const marker = { stretch, sequence: link.sequence, offset: 0, time: null };
    const bytes = encodeState(saved);
    await writePart(
      log,
      partition,
      { service, marker, format: LATEST_VERSION, inputOffset: saved.input.offset, bytes },
      seat.chunkBytes,
    );
    part = (await storedPart()) ?? { format: LATEST_VERSION, bytes: () => bytes };
  }
  const saved = place(decodeState<State>(part, 'checkpoints'));
  await store.write(progressOf(saved), capture(saved));
  return saved;
}
