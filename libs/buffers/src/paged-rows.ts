/**
 * A queue of rows of numbers and texts, packed into pages of bytes. Rows are added at one end, dropped at the other,
 * and found by an index that never changes. A campaign remembers millions of requests, which as objects would take
 * many times the memory and keep the collector busy.
 *
 * A page that has been saved never changes again: the next write goes to a copy. So saving copies nothing, and a
 * snapshot can leave out the pages that an earlier one has.
 */

const PAGE_BITS = 8;
const PAGE_ROWS = 1 << PAGE_BITS;
const LEAST_ROWS = 2;
/** A page begins with the rows that it has room for, and where its texts end. They follow the rows. */
const [CAPACITY, USED, HEADER_INTS] = [0, 1, 2];
const LENGTH_BYTES = 4;

/** How many columns a row has of each kind. */
export interface Columns {
  floats: number;
  ints: number;
  texts: number;
}

export interface SavedRows {
  /** The index of the first row, of the one after the last, and of the first page's first. */
  first: number;
  end: number;
  base: number;
  pages: Uint8Array[];
}

const savedPages = new WeakSet<object>();

/** Whether some bytes are a saved page, and so will never change. */
export function isSavedPage(bytes: object): boolean {
  return savedPages.has(bytes);
}

/** Takes as much of `from` as fits. */
function pageBytes(length: number, from?: Uint8Array): Buffer {
  const bytes = Buffer.from(new ArrayBuffer(8 * Math.ceil(length / 8)));
  if (from) bytes.set(from.subarray(0, length));
  return bytes;
}

/** The bytes themselves if they are a saved page, or else a copy that is one. */
export function savedPageOf(bytes: Uint8Array): Buffer {
  const page = isSavedPage(bytes) ? (bytes as Buffer) : pageBytes(bytes.length, bytes);
  savedPages.add(page);
  return page;
}

class Page {
  readonly floats: Float64Array;
  readonly ints: Int32Array;

  constructor(
    readonly bytes: Buffer,
    public isSaved = false,
  ) {
    [this.floats, this.ints] = [new Float64Array(bytes.buffer), new Int32Array(bytes.buffer)];
  }

  get used(): number {
    return this.ints[USED]!;
  }
}

export class PagedRows {
  first: number;
  end: number;
  private base: number;
  private readonly pages: Page[];
  /** In ints: a row's length, and where its ints and its texts begin. */
  private stride: number;
  private intsAt: number;
  private textsAt: number;
  /** Where each text is in the page that was last given one, so that equal ones are kept once. */
  private known: { from: number; offsets: Map<string, number> } | undefined;

  constructor(
    private columns: Columns,
    saved: SavedRows = { first: 1, end: 1, base: 1, pages: [] },
  ) {
    ({ first: this.first, end: this.end, base: this.base } = saved);
    this.pages = saved.pages.map((bytes) => new Page(savedPageOf(bytes), true));
    this.intsAt = 2 * columns.floats;
    this.textsAt = this.intsAt + columns.ints;
    this.stride = 2 * Math.ceil((this.textsAt + columns.texts) / 2);
  }

  get size(): number {
    return this.end - this.first;
  }

  /** Adds a row of zeros and empty texts, and gives its index. */
  add(): number {
    const { pages } = this;
    const row = (this.end - this.base) & (PAGE_ROWS - 1);
    if (row === 0) {
      const last = pages.at(-1);
      if (last && last.bytes.length - last.used >= 8)
        pages[pages.length - 1] = new Page(pageBytes(last.used, last.bytes));
      pages.push(this.emptyPage(last ? PAGE_ROWS : LEAST_ROWS));
    } else if (row === pages.at(-1)!.ints[CAPACITY]) this.repackFirst(2 * row);
    return this.end++;
  }

  /** Drops the first row, of which there must be one. */
  drop(): void {
    if (++this.first < this.end && this.first - this.base < PAGE_ROWS) return;
    this.pages.shift();
    this.base = this.first;
    this.known = undefined;
  }

  float(index: number, column: number): number {
    return this.pageOf(index).floats[(this.rowAt(index) >> 1) + column]!;
  }

  int(index: number, column: number): number {
    return this.pageOf(index).ints[this.rowAt(index) + this.intsAt + column]!;
  }

  text(index: number, column: number): string {
    return this.textIn(this.pageOf(index), index, column);
  }

  setFloat(index: number, column: number, value: number): void {
    this.writable(index, 0).floats[(this.rowAt(index) >> 1) + column] = value;
  }

  setInt(index: number, column: number, value: number): void {
    this.writable(index, 0).ints[this.rowAt(index) + this.intsAt + column] = value;
  }

  setText(index: number, column: number, text: string): void {
    const offset = text === '' ? 0 : this.offsetOf(index, text);
    this.writable(index, 0).ints[this.rowAt(index) + this.textsAt + column] = offset;
  }

  /** Gives every row so many more floats, all 0, before one of its columns. */
  insertFloats(column: number, count: number): void {
    const [{ stride, textsAt, columns }, at, more] = [this, 2 * column, 2 * count];
    this.pages.forEach((old, index) => {
      const capacity = old.ints[CAPACITY]!;
      const [grown, textBytesAt] = [4 * more * capacity, 4 * (HEADER_INTS + capacity * stride)];
      const { bytes, ints } = (this.pages[index] = new Page(pageBytes(old.bytes.length + grown)));
      ints.set([capacity, old.used + grown]);
      for (
        let row = 0, from = HEADER_INTS, to = HEADER_INTS;
        row < capacity;
        row++, from += stride, to += stride + more
      ) {
        for (let cell = 0; cell < stride; cell++) {
          const value = old.ints[from + cell]!;
          ints[to + cell + (cell < at ? 0 : more)] = cell >= textsAt && value !== 0 ? value + grown : value;
        }
      }
      bytes.set(old.bytes.subarray(textBytesAt), textBytesAt + grown);
    });
    this.columns = { ...columns, floats: columns.floats + count };
    [this.stride, this.intsAt, this.textsAt, this.known] = [
      stride + more,
      this.intsAt + more,
      textsAt + more,
      undefined,
    ];
  }

  /** The first index whose value in an ascending column is at least this, or `end`. */
  search(column: number, value: number): number {
    let [low, high] = [this.first, this.end];
    while (low < high) {
      const middle = low + ((high - low) >> 1);
      if (this.float(middle, column) < value) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** A checkpoint outlives the log, so nothing of a row that was dropped is saved. */
  save(): SavedRows {
    const { first, end, base, pages } = this;
    const lastDropped = this.rowAt(first) - this.stride;
    if (first > base && pages[0]!.ints.subarray(lastDropped, lastDropped + this.stride).some(Boolean))
      this.repackFirst(pages[0]!.ints[CAPACITY]!);
    for (const page of pages) {
      if (!page.isSaved) savedPages.add(page.bytes);
      page.isSaved = true;
    }
    return { first, end, base, pages: pages.map(({ bytes }) => bytes) };
  }

  private pageOf(index: number): Page {
    return this.pages[(index - this.base) >> PAGE_BITS]!;
  }

  private rowAt(index: number): number {
    return HEADER_INTS + ((index - this.base) & (PAGE_ROWS - 1)) * this.stride;
  }

  private emptyPage(capacity: number): Page {
    const used = 4 * (HEADER_INTS + capacity * this.stride);
    const page = new Page(pageBytes(used + (this.columns.texts > 0 ? 32 : 0)));
    page.ints.set([capacity, used]);
    return page;
  }

  /** A row's page, with room for so many more bytes of text. */
  private writable(index: number, more: number): Page {
    const page = this.pageOf(index);
    const fits = more === 0 || page.used + more <= page.bytes.length;
    if (fits && !page.isSaved) return page;
    const length = fits ? page.bytes.length : page.used + more + (page.used >> 3);
    return (this.pages[(index - this.base) >> PAGE_BITS] = new Page(pageBytes(length, page.bytes)));
  }

  private textIn({ bytes, ints }: Page, index: number, column: number): string {
    const offset = ints[this.rowAt(index) + this.textsAt + column]!;
    return offset === 0 ? '' : bytes.toString('utf8', offset, offset + bytes.readUInt32LE(offset - LENGTH_BYTES));
  }

  private offsetOf(index: number, text: string): number {
    const from = index - ((index - this.base) & (PAGE_ROWS - 1));
    if (this.known?.from !== from) this.known = { from, offsets: new Map() };
    let offset = this.known.offsets.get(text);
    if (offset !== undefined) return offset;
    const length = Buffer.byteLength(text);
    const { bytes, ints, used } = this.writable(index, LENGTH_BYTES + length);
    offset = bytes.writeUInt32LE(length, used);
    ints[USED] = offset + bytes.write(text, offset);
    this.known.offsets.set(text, offset);
    return offset;
  }

  /** Makes the first page again, of the rows that it still has. No other page is ever short of room for rows. */
  private repackFirst(capacity: number): void {
    const [old, page] = [this.pages[0]!, this.emptyPage(capacity)];
    const end = Math.min(this.end, this.base + PAGE_ROWS);
    const from = this.rowAt(this.first);
    page.ints.set(old.ints.subarray(from, from + (end - this.first) * this.stride), from);
    [this.pages[0], this.known] = [page, undefined];
    for (let index = this.first; index < end; index++)
      for (let column = 0; column < this.columns.texts; column++)
        this.setText(index, column, this.textIn(old, index, column));
  }
}
