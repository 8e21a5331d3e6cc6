/**
 * State as a chain of links, of which each leaves out the saved pages that an earlier one has. A link is a table of
 * 32-bit numbers, then all of the state but its pages in V8's format, and then the pages that are new. The table has
 * the length of that middle part, the count of pages, and for each page its length if it is new, or else the
 * complement of its number in the chain. A first link is a whole state.
 */
// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- ambient, so it cannot be imported
/// <reference path="./v8-hooks.d.ts" />
import { DefaultDeserializer, DefaultSerializer } from 'node:v8';
import { isSavedPage, savedPageOf } from '@paceline/buffers';
import { lengthOf } from '../chunks.ts';

const HEADER_INTS = 2;

/** A state at one moment. Saved pages never change, so they are not copied. */
export interface Capture {
  rest: Buffer;
  pages: readonly Uint8Array[];
}

/** Each typed array begins with its number among the pages, from 1, or with 0 if it follows in place. */
class Splitter extends DefaultSerializer {
  readonly pages: Uint8Array[] = [];

  override _writeHostObject(view: Uint8Array): void {
    if (isSavedPage(view)) return this.writeUint32(this.pages.push(view));
    this.writeUint32(0);
    super._writeHostObject(view);
  }
}

class Joiner extends DefaultDeserializer {
  constructor(private readonly from: Capture) {
    // Typed arrays are read as views, which must not keep a whole link in memory.
    super(Buffer.from(from.rest));
  }

  override _readHostObject(): unknown {
    const number = this.readUint32();
    return number === 0 ? super._readHostObject() : savedPageOf(this.from.pages[number - 1]!);
  }
}

export function capture(state: unknown): Capture {
  const splitter = new Splitter();
  splitter.writeHeader();
  splitter.writeValue(state);
  return { rest: splitter.releaseBuffer(), pages: splitter.pages };
}

/** The writer's side. */
export class Chain {
  /** Of all its links. */
  bytes = 0;
  private pages = 0;
  private readonly numbers = new WeakMap<Uint8Array, number>();

  /** The bytes of the pages that no link has. */
  lacks({ pages }: Capture): number {
    return lengthOf(pages.filter((page) => !this.numbers.has(page)));
  }

  /** Adds a link, and gives its bytes in pieces. */
  add({ rest, pages }: Capture): Uint8Array[] {
    const table = Buffer.alloc(4 * (HEADER_INTS + pages.length));
    const pieces: Uint8Array[] = [table, rest];
    let at = table.writeUInt32LE(pages.length, table.writeUInt32LE(rest.length));
    for (const page of pages) {
      const number = this.numbers.get(page);
      at = table.writeInt32LE(number === undefined ? page.length : ~number, at);
      if (number !== undefined) continue;
      this.numbers.set(page, this.pages++);
      pieces.push(page);
    }
    this.bytes += lengthOf(pieces);
    return pieces;
  }
}

/** `held` has the pages of the earlier links, and gets this one's. */
function readLink(link: Buffer, held: Uint8Array[]): Capture {
  let at = 4 * (HEADER_INTS + link.readUInt32LE(4));
  const tableEnd = at;
  const take = (length: number): Buffer => link.subarray(at, (at += length));
  const rest = take(link.readUInt32LE(0));
  const pages: Uint8Array[] = [];
  for (let place = 4 * HEADER_INTS; place < tableEnd && at <= link.length; place += 4) {
    const entry = link.readInt32LE(place);
    const page = held[entry < 0 ? ~entry : held.push(take(entry)) - 1];
    if (!page) throw new Error('a saved state is damaged: it lacks a page');
    pages.push(page);
  }
  if (at !== link.length) throw new Error(`a saved state is damaged: it has ${link.length} bytes, and not ${at}`);
  return { rest, pages };
}

/** The state of a chain's last link. It keeps none of the links in memory. */
export function stateIn(links: readonly Buffer[]): unknown {
  const held: Uint8Array[] = [];
  for (const link of links.slice(0, -1)) readLink(link, held);
  const joiner = new Joiner(readLink(links.at(-1)!, held));
  joiner.readHeader();
  return joiner.readValue();
}
