/** Brings one partition of a service to where it may run: in a stretch of its own engine, with the state that goes with it. */
import { proposalFrames } from '@paceline/schemas';
import { INNER_INPUT } from '../hops.ts';
import { baseOf } from './base.ts';
import { openStretch } from './opening.ts';
import { RecordHead } from './record.ts';
import type { Saved } from './saved-state.ts';
import type { Seat } from './seat.ts';

const USUAL_WAIT_MS = 10_000;

export interface Restored<State> {
  saved: Saved<State>;
  head: RecordHead;
}

/** An engine's name begins with its release. */
function isNewer(engine: string, than: string): boolean {
  return engine.split(' ')[0]!.localeCompare(than.split(' ')[0]!, 'en', { numeric: true }) > 0;
}

/** A wait is reported only once it has lasted, since every change of engine has a short one. */
async function awaitLedger(
  { log, service, partition, engine, warn }: Seat<unknown>,
  head: RecordHead,
  signal: AbortSignal,
): Promise<void> {
  const { number, engine: other } = head.stretch;
  // A ledger that another has replaced may be idle, and would never find out by itself.
  if (service === 'primal' && number > 1)
    await log.append('proposals', partition, [{ key: null, value: proposalFrames.mark(head.stretch, head.link) }]);
  const message = `partition ${partition} waits for its ledger, which runs the engine ${other}, to run ${engine} too`;
  const timer = number > 0 ? setTimeout(() => warn(message), USUAL_WAIT_MS).unref() : undefined;
  await head.nextStretch(signal).finally(() => clearTimeout(timer));
}

/** A ledger begins a stretch for its engine. The primal and the dual wait until one has. */
async function awaitOwnStretch(seat: Seat<unknown>, head: RecordHead, signal: AbortSignal): Promise<void> {
  const { service, partition, engine } = seat;
  for (await head.catchUp(); head.stretch.engine !== engine; signal.throwIfAborted()) {
    const other = head.stretch.engine;
    if (isNewer(other, engine))
      throw new Error(
        `partition ${partition} is kept by the engine ${other}, which is newer than ${engine}: upgrade Paceline`,
      );
    await (service === 'ledger' ? head.claim(engine) : awaitLedger(seat, head, signal));
  }
}

/**
 * A state that has taken no input since its stretch opened is placed among an earlier stretch's records, which a trim may
 * delete. If any of its own stretch's are gone too, the chain shows the gap.
 */
async function pastTrimmed<State>(
  { log, service, partition }: Seat<State>,
  saved: Saved<State>,
): Promise<Saved<State>> {
  const { input } = saved;
  if (input.sequence === 0 || input.checksum !== 0) return saved;
  const { start } = await log.range(INNER_INPUT[service], partition);
  return { ...saved, input: { ...input, offset: Math.max(start, input.offset) } };
}

export async function restore<State>(seat: Seat<State>, signal: AbortSignal): Promise<Restored<State>> {
  const { log, partition, store } = seat;
  // Entries are deleted only up to a checkpoint. So asked in this order, the state lacks none from before the start.
  const { start } = await log.range('entries', partition);
  const snapshots = await store.list();
  const furthest = await baseOf(seat, snapshots[0]);
  const head = new RecordHead(log, partition, furthest.stretch, {
    ...furthest.record,
    offset: Math.max(start, furthest.record.offset),
  });
  await awaitOwnStretch(seat, head, signal);
  const [ended, beginning] = [head.begun[0]?.link.sequence, head.begun.at(-1)];
  if (!beginning) return { saved: await pastTrimmed(seat, furthest), head };

  // The primal may have proposed what no ledger recorded. Its state from then is void, like those proposals.
  const base =
    furthest.output.sequence <= ended!
      ? furthest
      : await baseOf(
          seat,
          snapshots.find(({ stretch, sequence }) => stretch === furthest.stretch.number && sequence <= ended!),
        );
  const inputs = await log.range(INNER_INPUT[seat.service], partition);
  const from = { input: Math.max(inputs.start, furthest.input.offset), entries: Math.max(start, base.record.offset) };
  return { saved: await openStretch(seat, base, from, beginning), head };
}
