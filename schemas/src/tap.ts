// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- ambient, so it cannot be imported
/// <reference path="./avsc-internals.d.ts" />
/** The byte cursor that events are read and written through: avsc's, with quicker ways for the commonest values. */
import avscUtils from 'avsc/lib/utils.js';

/** Below this, a string's length is one byte, and a loop is quicker than a call into Node. */
const SHORT = 40;

const doubleBytes = new Uint8Array(8);
const double = new DataView(doubleBytes.buffer);

/** Arrays of each length, to spell short strings from: a call into Node costs more than that. */
const codes = Array.from({ length: SHORT }, (_, length) => new Array<number>(length).fill(0));

export class Tap extends avscUtils.Tap {
  override readString(): string {
    const { buf } = this;
    const zigzag = buf[this.pos]!;
    const start = this.pos + 1;
    const length = zigzag >> 1;
    if (zigzag & 1 || length >= SHORT || start + length > buf.length) return super.readString();
    const spelled = codes[length]!;
    for (let i = 0; i < length; i++) if ((spelled[i] = buf[start + i]!) > 0x7f) return super.readString();
    this.pos = start + length;
    return String.fromCharCode.apply(null, spelled);
  }

  override writeString(text: string): void {
    const { buf, pos } = this;
    const { length } = text;
    if (length >= SHORT || pos + length >= buf.length) return super.writeString(text);
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f) return super.writeString(text);
      buf[pos + 1 + i] = code;
    }
    buf[pos] = length << 1;
    this.pos = pos + 1 + length;
  }

  readDouble(): number {
    const { buf, pos } = this;
    for (let i = 0; i < 8; i++) doubleBytes[i] = buf[pos + i]!;
    this.pos = pos + 8;
    return double.getFloat64(0, true);
  }

  writeDouble(value: number): void {
    const { buf, pos } = this;
    double.setFloat64(0, value, true);
    for (let i = 0; i < 8; i++) buf[pos + i] = doubleBytes[i]!;
    this.pos = pos + 8;
  }
}

/** Runs `write` on a buffer, and again on a larger one for as long as it runs out of room. */
export function writeGrowing(tap: Tap, write: (tap: Tap) => void, keepFrom: number = tap.pos): number {
  let start = tap.pos;
  let kept = keepFrom;
  for (write(tap); !tap.isValid(); write(tap)) {
    const grown = Buffer.allocUnsafeSlow(Math.max(tap.buf.length, 2 * (tap.pos - kept)));
    start = tap.buf.copy(grown, 0, kept, start);
    [tap.buf, tap.pos, kept] = [grown, start, 0];
  }
  return start;
}
