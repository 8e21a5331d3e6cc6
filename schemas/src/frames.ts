/**
 * Frames: many envelopes as one record, as the *Frame.avsc schemas lay them out. They are read and written
 * a field at a time, because the checksum and the digest need each event's own bytes.
 */
import { type Version, VERSIONS } from './generated.ts';
import { HEADER_BYTES, Headers } from './headers.ts';
import { Tap, writeGrowing } from './tap.ts';
import { wireTypes } from './types.ts';

/** A frame is cut before the envelope that would take it past this. */
const FRAME_BYTES = 200_000;
const CHECKSUM_BYTES = 4;

/** A place in a partition's chain of envelopes: the next sequence number, and the checksum before it. */
export interface ChainLink {
  sequence: number;
  checksum: number;
}

export interface Outgoing<Event> {
  /** The command's offset in the commands topic. */
  offset: number;
  /** The partition's version, once the command has taken effect. */
  version: Version;
  event: Event;
}

export interface Envelope<Event> extends Outgoing<Event> {
  sequence: number;
  checksum: number;
  /** The event's own bytes are those of the frame from `start` to `end`. */
  frame: Buffer;
  start: number;
  end: number;
  /** The part of them that checksums and digests leave out. Both are `end` if there is none. */
  proseStart: number;
  proseEnd: number;
}

/** What a frame's bytes hold. */
export interface Frame<Event> {
  version: Version;
  follows: ChainLink;
  envelopes: Envelope<Event>[];
}

export interface FrameCodec<Event> {
  readonly headers: Headers;
  /** Encodes events that follow a link, and moves the link past them. */
  encode(link: ChainLink, outgoing: readonly Outgoing<Event>[]): Buffer[];
  /** The same, and beside each frame's bytes what `decode` would give, made of the very events that were written. */
  write(link: ChainLink, outgoing: readonly Outgoing<Event>[]): { value: Buffer; decoded: Frame<Event> }[];
  decode(frame: Buffer): Frame<Event>;
}

/** FNV-1a, carried on from the envelope before. */
function chain(previous: number, { buf, proseStart, proseEnd }: Tap, start: number, end: number): number {
  let checksum = previous ^ 0x811c9dc5;
  for (let i = start; i < proseStart; i++) checksum = Math.imul(checksum ^ buf[i]!, 0x01000193);
  for (let i = proseEnd; i < end; i++) checksum = Math.imul(checksum ^ buf[i]!, 0x01000193);
  return checksum;
}

/** Call it just after an event that began at `start`. One with no prose gets an empty stretch at its end. */
function placeProse(tap: Tap, start: number): void {
  if (tap.proseEnd <= start) tap.proseStart = tap.proseEnd = tap.pos;
}

function knownVersion(number: number): Version {
  const version = VERSIONS[number - 1];
  if (version) return version;
  throw new Error(`it has version ${number}, which this release does not know: upgrade Paceline`);
}

function readChecksum(tap: Tap): number {
  tap.pos += CHECKSUM_BYTES;
  return tap.isValid() ? tap.buf.readInt32LE(tap.pos - CHECKSUM_BYTES) : 0;
}

const scratch = new Tap(Buffer.allocUnsafeSlow(2 * FRAME_BYTES));

/** Copies a frame's envelopes out of the scratch buffer, and moves their places with them. */
function seal(header: Buffer, { version, follows, envelopes }: Frame<unknown>): Buffer {
  const length = envelopes.at(-1)!.end + CHECKSUM_BYTES;
  const tap = new Tap(Buffer.allocUnsafe(header.length + 32 + length));
  tap.pos = header.copy(tap.buf);
  if (version > 1) tap.writeLong(version);
  tap.writeLong(follows.sequence);
  tap.pos = tap.buf.writeInt32LE(follows.checksum, tap.pos);
  tap.writeLong(envelopes.length);
  const shift = tap.pos;
  tap.pos += scratch.buf.copy(tap.buf, shift, 0, length);
  tap.writeLong(0);
  const frame = tap.buf.subarray(0, tap.pos);
  for (const envelope of envelopes) {
    envelope.frame = frame;
    envelope.start += shift;
    envelope.end += shift;
    envelope.proseStart += shift;
    envelope.proseEnd += shift;
  }
  return frame;
}

/** With `rulesOf`, each event is written in the version of its own rules, which may be older than its frame's. */
export function frameCodec<Event>(
  name: 'Proposal' | 'Posting' | 'PriceUpdate',
  rulesOf?: (event: Event) => number,
): FrameCodec<Event> {
  const typeOf = wireTypes<Event>(name);
  const headers = new Headers(`${name}Frame`);

  /** Writes the envelope that follows a link to the scratch buffer. */
  function writeEnvelope(link: ChainLink, { offset, version, event }: Outgoing<Event>): Envelope<Event> {
    const branch = rulesOf && version > 1 ? knownVersion(rulesOf(event)) : null;
    const type = typeOf(branch ?? version);
    let start = 0;
    writeGrowing(
      scratch,
      (tap) => {
        tap.writeLong(offset);
        if (branch) tap.writeLong(branch - 1);
        start = tap.pos;
        tap.proseEnd = 0;
        type._write(tap, event);
        placeProse(tap, start);
        tap.pos += CHECKSUM_BYTES;
      },
      0,
    );
    const { buf: frame, proseStart, proseEnd } = scratch;
    const end = scratch.pos - CHECKSUM_BYTES;
    const checksum = chain(link.checksum, scratch, start, end);
    frame.writeInt32LE(checksum, end);
    return { offset, version, event, sequence: link.sequence, checksum, frame, start, end, proseStart, proseEnd };
  }

  const write: FrameCodec<Event>['write'] = (link, outgoing) => {
    const frames = [];
    for (let next = 0; next < outgoing.length;) {
      const { version } = outgoing[next]!;
      const decoded: Frame<Event> = { version, follows: { ...link }, envelopes: [] };
      scratch.pos = 0;
      for (; next < outgoing.length && outgoing[next]!.version === version; next++) {
        const envelope = writeEnvelope(link, outgoing[next]!);
        if (scratch.pos > FRAME_BYTES && decoded.envelopes.length > 0) break;
        decoded.envelopes.push(envelope);
        link.checksum = envelope.checksum;
        link.sequence++;
      }
      frames.push({ value: seal(headers.of(version), decoded), decoded });
    }
    return frames;
  };

  function readEnvelope(tap: Tap, version: Version, sequence: number): Envelope<Event> {
    const offset = tap.readLong();
    const type = typeOf(rulesOf && version > 1 ? knownVersion(tap.readLong() + 1) : version);
    const start = tap.pos;
    const event = type._read(tap);
    placeProse(tap, start);
    const { buf: frame, pos: end, proseStart, proseEnd } = tap;
    return { offset, version, event, sequence, checksum: readChecksum(tap), frame, start, end, proseStart, proseEnd };
  }

  return {
    headers,
    write,
    encode: (link, outgoing) => write(link, outgoing).map(({ value }) => value),
    decode(frame) {
      const tap = new Tap(frame, HEADER_BYTES);
      const version = headers.versionOf(frame) === 1 ? 1 : knownVersion(tap.readLong());
      const follows = { sequence: tap.readLong(), checksum: readChecksum(tap) };
      const envelopes: Envelope<Event>[] = [];
      for (let left = tap.readLong(); left > 0 && tap.isValid(); left = left > 1 ? left - 1 : tap.readLong()) {
        envelopes.push(readEnvelope(tap, version, follows.sequence + envelopes.length));
      }
      headers.expectEnd(tap);
      return { version, follows, envelopes };
    },
  };
}
