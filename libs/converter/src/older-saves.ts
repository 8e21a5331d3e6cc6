/** Finds the state that the three services of release 0.1.0 or 0.2.0 saved of a partition. */
import { deserialize } from 'node:v8';
import {
  type Checkpoint,
  FIRST_FORMAT,
  latestCheckpoint,
  type ReadOnlyLog,
  type RingService,
  type Whole,
  wholesIn,
} from '@paceline/runtime';
import type { ChainLink } from '@paceline/schemas';
import type { DualState, LedgerState, PrimalState } from './older-state.ts';
import { dualFormat1, ledgerFormat1, primalFormat1 } from './release.generated.js';

export type Cursor = ChainLink & { offset: number };

interface Save<State, Input = Cursor> {
  version: number;
  state: State;
  input: Input;
  output: ChainLink;
}

export interface Saves {
  primal: Save<PrimalState, { commands: number; mark?: string; prices: Cursor }>;
  ledger: Save<LedgerState>;
  dual: Save<DualState>;
}

type Stored = Record<RingService, Whole>;

function decoded<Saved extends Save<unknown, unknown>>(
  { format, bytes }: Whole,
  format1: { lift(saved: unknown): Saved['state'] },
): Saved {
  const saved = deserialize(bytes()) as Saved;
  return format === 1 ? { ...saved, version: 1, state: format1.lift(saved.state) } : saved;
}

function savesIn({ primal, ledger, dual }: Stored): Saves {
  return {
    primal: decoded(primal, primalFormat1),
    ledger: decoded(ledger, ledgerFormat1),
    dual: decoded(dual, dualFormat1),
  };
}

export function savesAt(checkpoint: Checkpoint | undefined): Saves | undefined {
  return checkpoint && savesIn(checkpoint.parts);
}

/** Format 2 ranks above format 1 by its sequence alone. After an @, an id says how far the service had read. */
async function furthestOf(log: ReadOnlyLog, service: RingService, partition: number): Promise<Whole | undefined> {
  const topic = `${service}-snapshots` as const;
  const read = ({ id }: Whole): number => Number(id.split('@')[1] ?? 0);
  let furthest: Whole | undefined;
  for await (const found of wholesIn(log, topic, partition, await log.range(topic, partition))) {
    if (
      found.format < FIRST_FORMAT &&
      (!furthest || (found.sequence - furthest.sequence || read(found) - read(furthest)) >= 0)
    )
      furthest = found;
  }
  return furthest;
}

/**
 * The snapshots, or else the latest checkpoint, or else nothing. A primal that was frozen may have woken and gone past
 * the `cut`, and its snapshot is then of no use.
 */
export async function latestSaves(log: ReadOnlyLog, partition: number, cut: number): Promise<Saves | undefined> {
  const [primal, ledger, dual] = await Promise.all(
    (['primal', 'ledger', 'dual'] as const).map((service) => furthestOf(log, service, partition)),
  );
  const saves = primal && ledger && dual && savesIn({ primal, ledger, dual });
  return saves && saves.primal.input.commands <= cut ? saves : savesAt(await latestCheckpoint(log, partition));
}
