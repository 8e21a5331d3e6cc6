/** The stores cut their data into blocks of about this many numbers, so that growing never copies much. */
export const BLOCK_LENGTH = 65_536;

/** A typed array that is filled at its end, then handed over as an exact copy. */
export class GrowingArray {
  values = new Float64Array(64);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Float64Array(this.length * 2);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }

  /** Empties the array, and gives a view of what it held, valid until the next push. */
  drain(): Float64Array {
    const held = this.values.subarray(0, this.length);
    this.length = 0;
    return held;
  }
}
