/** Reverses a log that is newest first. Its rows wait in a temporary file, so that memory stays flat. */
import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type CampaignDocument, LIMITS } from '@paceline/campaign';
import { InputError, messageOf } from '@paceline/messages';
import { orNaN } from '../bad-row.ts';
import { Times } from '../cells/times.ts';
import { atLeast, peek } from '../input/peek.ts';
import { READ_LIMITS } from '../limits.ts';
import { timeCell } from '../tables/columns.ts';
import { type Column, lengthOf, type Row, type Table } from '../tables/table.ts';
import type { Layout } from './layout.ts';
import { roundKey } from './round-keys.ts';

/** A log is newest first if this share of the steps between its first times go back. */
const FIRST_TIMES = 100;
const SHARE_BACK = 0.9;

function runsBackwards(cells: string[], format: CampaignDocument['format']): boolean {
  // Whether 01/02 is read with its day or its month first, nearly all steps between dates go the same way.
  const reader = new Times({ zone: 'UTC', format, sample: cells, usualOrder: 'dmy' });
  const times = cells.map((cell) => orNaN(() => reader.read(cell))).filter(Number.isFinite);
  const back = times.filter((time, at) => time < times[at - 1]!).length;
  return back > 0 && back >= SHARE_BACK * (times.length - 1);
}

/** Each batch with its last round first. The rows of a round stay together, and in their order. */
async function* eachReversed(batches: AsyncIterable<Row[]>, round: Column | undefined): AsyncGenerator<Row[]> {
  const keyOf = ({ cells }: Row): string | undefined => round && roundKey(cells[round.index] ?? '');
  const rows: Row[] = [];
  for await (const batch of batches) {
    const rounds: Row[][] = [];
    for (const row of batch) {
      const continues = round && rows[0] && keyOf(rows[0]) === keyOf(row) && rows.length <= LIMITS.options;
      if (!continues) rounds.push(rows.splice(0));
      rows.push(row);
    }
    yield rounds.reverse().flat();
  }
  yield rows;
}

/** It has no name once it is open, so nothing is left behind however the process ends. */
async function temporaryFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `paceline-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600).catch((error: unknown) => {
    throw new InputError(`a log that is newest first needs a temporary file (${messageOf(error)}); set TMPDIR`);
  });
  await unlink(path);
  return file;
}

async function* lastFirst(batches: AsyncIterable<Row[]>): AsyncGenerator<Row[]> {
  const file = await temporaryFile();
  try {
    const sizes: number[] = [];
    let position = 0;
    for await (const rows of batches) {
      const bytes = Buffer.from(JSON.stringify(rows));
      await file.writeFile(bytes);
      sizes.push(bytes.length);
      position += bytes.length;
    }
    for (const size of sizes.reverse()) {
      const { buffer } = await file.read(Buffer.alloc(size), 0, size, (position -= size));
      yield JSON.parse(buffer.toString()) as Row[];
    }
  } finally {
    await file.close();
  }
}

/** The table's rows, with the cells of the `needed` columns. */
export async function* oldestFirst(
  table: Table,
  needed: readonly number[],
  { order, round }: Layout,
  format: CampaignDocument['format'],
): AsyncGenerator<Row[]> {
  const batches = table.batches([...needed, ...order.map(({ index }) => index)]);
  if (order.length === 0) return yield* batches;
  const times: string[] = [];
  const isLong = atLeast(READ_LIMITS.orderLength, lengthOf);
  const { all } = await peek(batches, (rows) => {
    for (const time of rows.map(({ cells }) => timeCell(order, cells).trim())) {
      if (time !== '' && time !== times.at(-1) && times.length < FIRST_TIMES) times.push(time);
    }
    return times.length === FIRST_TIMES || isLong(rows);
  });
  yield* runsBackwards(times, format) ? lastFirst(eachReversed(all, round)) : all;
}
