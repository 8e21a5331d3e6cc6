/**
 * A record that is too large for a broker travels as pieces, and then a short record that lists their offsets. Readers
 * pass over pieces, and fetch them when they meet the list. So the record takes effect at one offset, whatever other
 * writers put in between, and a reader can begin anywhere.
 */
import { InputLostError, type LogRecord, MAX_RECORD_BYTES, type NewRecord, type Reader } from '@paceline/runtime';
import { peekCommand } from '@paceline/schemas';

/** No Avro record begins as these do. */
const [PIECE, LIST] = [0xc3_ff_00_01, 0xc3_ff_00_02];
const [MARK_BYTES, OFFSET_BYTES] = [4, 8];
const PIECE_BYTES = MAX_RECORD_BYTES - 1_000;
const MOST_PIECES = 32;
/** A list whose first piece is more offsets back than this is taken for junk. */
const MOST_SPAN = 1_000_000;

type Append = (records: readonly NewRecord[]) => Promise<number[]>;

function isMarked({ value }: LogRecord, mark: number): boolean {
  return value.length > MARK_BYTES && value.readUInt32BE(0) === mark;
}

function marked(mark: number, bytes: Buffer): Buffer {
  const value = Buffer.concat([Buffer.alloc(MARK_BYTES), bytes]);
  value.writeUInt32BE(mark);
  return value;
}

function isLarge({ value }: NewRecord): boolean {
  return value.length > MAX_RECORD_BYTES;
}

async function listFor({ key, value }: NewRecord, append: Append): Promise<NewRecord> {
  const pieces = Array.from({ length: Math.ceil(value.length / PIECE_BYTES) }, (_, at) => ({
    key,
    value: marked(PIECE, value.subarray(at * PIECE_BYTES, (at + 1) * PIECE_BYTES)),
  }));
  const list = Buffer.alloc(OFFSET_BYTES * pieces.length);
  (await append(pieces)).forEach((offset, at) => list.writeDoubleBE(offset, at * OFFSET_BYTES));
  return { key, value: marked(LIST, list) };
}

export class PieceWriter {
  /** By partition, while pieces are being written: when the next append may begin. */
  private readonly turns = new Map<string, Promise<unknown>>();

  /** Appends to one partition take effect in the order made. */
  append(partition: string, records: readonly NewRecord[], append: Append): Promise<number[]> {
    const before = this.turns.get(partition);
    if (!before && !records.some(isLarge)) return append(records);
    const begun = (async () => {
      await before;
      const small = await Promise.all(records.map(async (each) => (isLarge(each) ? listFor(each, append) : each)));
      return { offsets: append(small) };
    })();
    const turn: Promise<unknown> = Promise.allSettled([begun]).then(
      () => this.turns.get(partition) === turn && this.turns.delete(partition),
    );
    this.turns.set(partition, turn);
    return begun.then(({ offsets }) => offsets);
  }
}

function offsetsIn({ value }: LogRecord): number[] {
  const count = Math.min(MOST_PIECES, Math.floor((value.length - MARK_BYTES) / OFFSET_BYTES));
  return Array.from({ length: count }, (_, at) => value.readDoubleBE(MARK_BYTES + at * OFFSET_BYTES));
}

export class PieceReader implements Reader {
  private readonly reader: Reader;
  private fetching: Reader | undefined;
  private isClosed = false;

  constructor(
    private readonly read: (from: number, until: number) => Reader,
    from: number,
    until: number,
    private readonly ofCommands: boolean,
  ) {
    this.reader = read(from, until);
  }

  async next(): Promise<LogRecord[]> {
    for (;;) {
      const records = await this.reader.next();
      if (!records.some((record) => isMarked(record, PIECE) || isMarked(record, LIST))) return records;
      const whole: LogRecord[] = [];
      for (const record of records.filter((each) => !isMarked(each, PIECE))) {
        const value = isMarked(record, LIST) ? await this.joined(record) : record.value;
        // A command that lacks its pieces becomes an empty one, which is rejected. Any other record is dropped, and its
        // reader then stops at the gap.
        if (value || this.ofCommands) whole.push({ ...record, value: value ?? Buffer.alloc(0) });
      }
      if (this.isClosed) return [];
      if (whole.length > 0) return whole;
    }
  }

  close(): void {
    this.isClosed = true;
    this.reader.close();
    this.fetching?.close();
  }

  /** Null if its pieces are gone. Also null if a checkpoint lies between them and the list, as a trim could take them. */
  private async joined(list: LogRecord): Promise<Buffer | null> {
    const [offsets, pieces]: [number[], Buffer[]] = [offsetsIn(list), []];
    const first = offsets[0] ?? NaN;
    if (
      this.isClosed ||
      !(Number.isInteger(first) && first >= Math.max(0, list.offset - MOST_SPAN) && first < list.offset)
    )
      return null;
    const reader = (this.fetching = this.read(first, list.offset));
    try {
      for (let records = await reader.next(); records.length > 0; records = await reader.next()) {
        for (const record of records.filter(({ offset }) => offset < list.offset)) {
          const isWanted = record.offset === offsets[pieces.length];
          if (isWanted ? !isMarked(record, PIECE) : this.ofCommands && peekCommand(record.value).type === 'checkpoint')
            return null;
          if (isWanted) pieces.push(record.value.subarray(MARK_BYTES));
        }
        if (records.at(-1)!.offset >= list.offset) break;
      }
    } catch (error) {
      if (error instanceof InputLostError) return null;
      throw error;
    } finally {
      reader.close();
    }
    return pieces.length === offsets.length ? Buffer.concat(pieces) : null;
  }
}
