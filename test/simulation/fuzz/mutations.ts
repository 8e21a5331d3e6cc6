/** Ways to damage bytes and JSON values. */

export const HUGE_LENGTHS = [
  [0xfe, 0xff, 0xff, 0xff, 0x0f],
  [0xff, 0xff, 0xff, 0xff, 0x7f],
  Array(12).fill(0xff),
  [0x01],
];
const ODD_NUMBERS = [0, -0, -1, 1, 2, 0.5, 1e-320, 1e-30, 1e11, 1e15, 1e30, 1e308, 2 ** 52 - 1, 10_000];
const ODD_TEXTS = [
  '',
  '0',
  '-0',
  '1e400',
  '45035996273704.95',
  'void',
  '__proto__',
  'constructor',
  '\ud800',
  '\0',
  'x'.repeat(200),
  '9999-12-31',
  '1ms',
];
const ODD_VALUES = [...ODD_NUMBERS, ...ODD_TEXTS, null, true, [], {}, [[[[[[[[[[[[1]]]]]]]]]]]], { toString: 1 }];

export function mutateBytes(random, original: Buffer): Buffer {
  const at = random.below(original.length);
  const splice = (removed, added) =>
    Buffer.concat([original.subarray(0, at), Buffer.from(added), original.subarray(at + removed)]);
  return random.pick([
    () => splice(1, [original[at] ^ (1 << random.below(8))]),
    () => splice(1, [random.below(256)]),
    () => splice(1, random.pick(HUGE_LENGTHS)),
    () => splice(1 + random.below(8), []),
    () => splice(0, original.subarray(at, at + random.below(30))),
    () => original.subarray(0, at),
  ])();
}

/** Replaces or removes one value somewhere inside, often with another of its kind so that it gets past the shape. */
export function mutateValue(random, value) {
  const keys = typeof value === 'object' && value ? Object.keys(value) : [];
  if (keys.length === 0 || random.chance(0.05)) {
    return random.pick(random.chance(0.3) ? ODD_VALUES : typeof value === 'number' ? ODD_NUMBERS : ODD_TEXTS);
  }
  const [copy, key] = [structuredClone(value), random.pick(keys)];
  copy[key] = random.chance(0.05) ? undefined : mutateValue(random, value[key]);
  return copy;
}
