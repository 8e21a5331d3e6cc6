/**
 * Frames: many envelopes as one record, as the *Frame.avsc schemas lay them out. They are read and written
 * a field at a time, because the checksum and the digest need each event's own bytes.
 */
import { LATEST_VERSION, type Version } from './generated.ts';
import { HEADER_BYTES, Headers, UnknownSchemaError } from './headers.ts';
import { Tap, writeGrowing } from './tap.ts';
import { wireTypes } from './types.ts';

/** A frame is cut before the envelope that would take it past this. */
const FRAME_BYTES = 200_000;
const CHECKSUM_BYTES = 4;
/** More than the numbers before a frame's envelopes take. */
const LABEL_BYTES = 40;

/** A place in a partition's chain of envelopes: the next sequence number, and the checksum before it. */
export interface ChainLink {
  sequence: number;
  checksum: number;
}

/** A run of a partition's commands that one engine decided. They are numbered from 1, and older formats count as 0. */
export interface Stretch {
  number: number;
  engine: string;
}

export interface Outgoing<Event> {
  /** The command's offset in the commands topic. Among prices, that of its posting in the entries topic. */
  offset: number;
  /** The wire version that the command was written in. */
  asked: Version;
  event: Event;
}

export interface Envelope<Event> extends Outgoing<Event> {
  stretch: number;
  sequence: number;
  checksum: number;
  /** The event's own bytes are those of the frame from `start` to `end`, in this format. */
  frame: Buffer;
  start: number;
  end: number;
  format: Version;
}

/** What can be read of a frame without its events. */
export interface Label {
  stretch: number;
  /** Only in a frame that marks the start of its stretch, and has no envelopes. */
  engine: string | null;
  follows: ChainLink;
  count: number;
}

export interface Frame<Event> extends Label {
  envelopes: Envelope<Event>[];
}

interface Written<Event> {
  value: Buffer;
  decoded: Frame<Event>;
}

export interface FrameCodec<Event> {
  /** Encodes events that follow a link, and moves the link past them. Beside each frame's bytes is what they decode to. */
  write(stretch: number, link: ChainLink, outgoing: readonly Outgoing<Event>[]): Written<Event>[];
  /** The same as one frame with no bytes, and so with no checksums, for readers in this process. */
  list(stretch: number, link: ChainLink, outgoing: readonly Outgoing<Event>[]): Written<Event>[];
  /** The frame that marks the start of a stretch. */
  mark(stretch: Stretch, link: ChainLink): Buffer;
  labelOf(frame: Buffer): Label;
  decode(frame: Buffer): Frame<Event>;
}

/** Where the chain stands after a frame. The last checksum is just before the byte that ends the envelopes. */
export function linkAfter(frame: Buffer, { follows, count }: Label): ChainLink {
  if (count === 0) return follows;
  return { sequence: follows.sequence + count, checksum: frame.readInt32LE(frame.length - 1 - CHECKSUM_BYTES) };
}

/** FNV-1a, carried on from the envelope before. */
function chain(previous: number, bytes: Buffer, start: number, end: number): number {
  let checksum = previous ^ 0x811c9dc5;
  for (let i = start; i < end; i++) checksum = Math.imul(checksum ^ bytes[i]!, 0x01000193);
  return checksum;
}

function readChecksum(tap: Tap): number {
  tap.pos += CHECKSUM_BYTES;
  return tap.isValid() ? tap.buf.readInt32LE(tap.pos - CHECKSUM_BYTES) : 0;
}

function readLabel(tap: Tap, format: Version): Label {
  const first = format > 1 ? tap.readLong() : 0;
  const engine = format > 2 && tap.readLong() === 1 ? tap.readString() : null;
  const follows = { sequence: tap.readLong(), checksum: readChecksum(tap) };
  return { stretch: format > 2 ? first : 0, engine, follows, count: tap.readLong() };
}

const scratch = new Tap(Buffer.allocUnsafeSlow(2 * FRAME_BYTES));

/** Copies a frame's envelopes out of the scratch buffer, and moves their places with them. */
function seal(header: Buffer, { stretch, engine, follows, envelopes }: Frame<unknown>): Buffer {
  const length = envelopes.length > 0 ? envelopes.at(-1)!.end + CHECKSUM_BYTES : 0;
  const tap = new Tap(Buffer.allocUnsafe(header.length + LABEL_BYTES + Buffer.byteLength(engine ?? '') + length));
  tap.pos = header.copy(tap.buf);
  tap.writeLong(stretch);
  tap.writeLong(Number(engine !== null));
  if (engine !== null) tap.writeString(engine);
  tap.writeLong(follows.sequence);
  tap.pos = tap.buf.writeInt32LE(follows.checksum, tap.pos);
  if (length > 0) tap.writeLong(envelopes.length);
  const shift = tap.pos;
  tap.pos += scratch.buf.copy(tap.buf, shift, 0, length);
  tap.writeLong(0);
  const frame = tap.buf.subarray(0, tap.pos);
  for (const envelope of envelopes) {
    envelope.frame = frame;
    envelope.start += shift;
    envelope.end += shift;
  }
  return frame;
}

const NO_BYTES = Buffer.alloc(0);

const OTHER_RELEASE: Label = { stretch: 0, engine: null, follows: { sequence: 0, checksum: 0 }, count: 0 };

/** Postings are read in every format. Proposals and prices last only as long as their stretch, so they are not. */
export function frameCodec<Event>(name: 'Proposal' | 'Posting' | 'PriceUpdate'): FrameCodec<Event> {
  const typeOf = wireTypes<Event>(name);
  const headers = new Headers(`${name}Frame`);
  const header = headers.of(LATEST_VERSION);

  /** Writes the envelope that follows a link to the scratch buffer. */
  function writeEnvelope(stretch: number, link: ChainLink, { offset, asked, event }: Outgoing<Event>): Envelope<Event> {
    const format = LATEST_VERSION;
    let start = 0;
    writeGrowing(
      scratch,
      (tap) => {
        tap.writeLong(offset);
        tap.writeLong(asked);
        start = tap.pos;
        typeOf(format)._write(tap, event);
        tap.pos += CHECKSUM_BYTES;
      },
      0,
    );
    const [frame, end] = [scratch.buf, scratch.pos - CHECKSUM_BYTES];
    const checksum = chain(link.checksum, frame, start, end);
    frame.writeInt32LE(checksum, end);
    return { offset, asked, event, stretch, sequence: link.sequence, checksum, frame, start, end, format };
  }

  /** In a frame of format 2, the number after the offset is a union's branch, which gives the event's own format. */
  function readEnvelope(tap: Tap, frameFormat: Version, stretch: number, sequence: number): Envelope<Event> {
    const offset = tap.readLong();
    const number = frameFormat > 1 ? tap.readLong() : 0;
    const format = frameFormat === 2 && number === 0 ? 1 : frameFormat;
    const asked = frameFormat > 2 ? (number as Version) : 1;
    const start = tap.pos;
    const event = typeOf(format)._read(tap);
    const { buf: frame, pos: end } = tap;
    return { offset, asked, event, stretch, sequence, checksum: readChecksum(tap), frame, start, end, format };
  }

  return {
    write(stretch, link, outgoing) {
      const frames = [];
      for (let next = 0; next < outgoing.length;) {
        const decoded: Frame<Event> = { stretch, engine: null, follows: { ...link }, count: 0, envelopes: [] };
        scratch.pos = 0;
        for (; next < outgoing.length; next++) {
          const envelope = writeEnvelope(stretch, link, outgoing[next]!);
          if (scratch.pos > FRAME_BYTES && decoded.count > 0) break;
          decoded.count = decoded.envelopes.push(envelope);
          link.checksum = envelope.checksum;
          link.sequence++;
        }
        frames.push({ value: seal(header, decoded), decoded });
      }
      return frames;
    },
    list(stretch, link, outgoing) {
      const [follows, frame, format] = [{ ...link }, NO_BYTES, LATEST_VERSION] as const;
      const envelopes = outgoing.map(({ offset, asked, event }) => {
        const { sequence, checksum } = link;
        link.sequence++;
        return { offset, asked, event, stretch, sequence, checksum, frame, start: 0, end: 0, format };
      });
      const count = envelopes.length;
      return count > 0 ? [{ value: frame, decoded: { stretch, engine: null, follows, count, envelopes } }] : [];
    },
    mark: ({ number, engine }, follows) => seal(header, { stretch: number, engine, follows, count: 0, envelopes: [] }),
    labelOf(frame) {
      try {
        return readLabel(new Tap(frame, HEADER_BYTES), headers.versionOf(frame));
      } catch (error) {
        if (error instanceof UnknownSchemaError && name !== 'Posting') return OTHER_RELEASE;
        throw error;
      }
    },
    decode(frame) {
      const [tap, format] = [new Tap(frame, HEADER_BYTES), headers.versionOf(frame)];
      const { stretch, engine, follows, count } = readLabel(tap, format);
      const envelopes: Envelope<Event>[] = [];
      while (envelopes.length < count && tap.isValid())
        envelopes.push(readEnvelope(tap, format, stretch, follows.sequence + envelopes.length));
      if (count > 0) tap.pos++;
      headers.expectEnd(tap);
      return { stretch, engine, follows, count, envelopes };
    },
  };
}
