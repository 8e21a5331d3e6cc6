/** A number's rank among those that its name has had, read off a sample of them. */

/** The most numbers in a sample. It is one less than a power of four, so that a search divides it evenly. */
export const SAMPLE = 63;
/** Steps through the sample's places so that each is replaced in turn, in no order of size. */
const STRIDE = 38;

/** Plain data. */
export interface Sample {
  /** In order of size, and then Infinity in the free places, of which there is always one. */
  values: Float64Array;
  offered: number;
  replaced: number;
}

export function newSample(): Sample {
  return { values: new Float64Array(SAMPLE + 1).fill(Infinity), offered: 0, replaced: 0 };
}

/** Both searches look at three places at once and never branch, since a processor would guess half the branches wrong. */
function countBelow(values: Float64Array, value: number): number {
  let last = -1;
  for (let step = (SAMPLE + 1) >> 2; step > 0; step >>= 2)
    last +=
      step *
      (+(values[last + step]! < value) + +(values[last + 2 * step]! < value) + +(values[last + 3 * step]! < value));
  return last + 1;
}

function countNotAbove(values: Float64Array, value: number): number {
  let last = -1;
  for (let step = (SAMPLE + 1) >> 2; step > 0; step >>= 2)
    last +=
      step *
      (+(values[last + step]! <= value) + +(values[last + 2 * step]! <= value) + +(values[last + 3 * step]! <= value));
  return last + 1;
}

/** Once the sample is full, ever fewer numbers enter it, so that ranks settle and can still follow a trend. */
export function offerNumber(sample: Sample, value: number): void {
  if (++sample.offered % Math.ceil(sample.offered / SAMPLE) !== 0) return;
  const { values } = sample;
  if (sample.offered > SAMPLE) {
    const leaving = (++sample.replaced * STRIDE) % SAMPLE;
    values.copyWithin(leaving, leaving + 1);
  }
  const place = countBelow(values, value);
  values.copyWithin(place + 1, place, SAMPLE - 1);
  values[place] = value;
}

/** Between 0 and 1. Equal numbers share the middle of their ranks. */
export function rankIn({ values, offered }: Sample, value: number): number {
  const below = countBelow(values, value);
  const notAbove = values[below] === value ? countNotAbove(values, value) : below;
  return (below + notAbove + 1) / (2 * Math.min(SAMPLE, offered) + 2);
}
