/** Small non-cryptographic hashes, and the counter-based random draws built on them. Integer arithmetic only. */
import type { Option } from '@paceline/schemas';

const float = new DataView(new ArrayBuffer(8));

/** Folds one 32-bit word into a hash, so that every input bit reaches every output bit. */
function mix(hash: number, word: number): number {
  let mixed = (hash ^ word) + 0x9e3779b9;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

export function hashText(hash: number, text: string): number {
  let mixed = mix(hash, text.length);
  for (let i = 0; i < text.length; i++) mixed = mix(mixed, text.charCodeAt(i));
  return mixed;
}

/** 96 bits, which stand for an id wherever it is remembered. Saved books hold them, so this never changes. */
export function hashId(id: string): [number, number, number] {
  let a = mix(1, id.length);
  let b = mix(2, id.length);
  let c = mix(3, id.length);
  for (let i = 0; i < id.length; i += 2) {
    const word = id.charCodeAt(i) | (i + 1 < id.length ? id.charCodeAt(i + 1) << 16 : 0);
    a = mix(a, word);
    b = mix(b + a, word);
    c = mix(c + b, word);
  }
  return [mix(a, c), b, c];
}

export function hashNumber(hash: number, value: number): number {
  float.setFloat64(0, value);
  return mix(mix(hash, float.getInt32(0)), float.getInt32(4));
}

/** Tells a repeated list of options from a different one, whatever their order. */
export function hashOptions(options: readonly Option[]): number {
  let sum = 0;
  for (const { action, reward, cost } of options) {
    sum = (sum + cost.reduce(hashNumber, hashNumber(hashText(0, action), reward))) | 0;
  }
  return sum;
}

/** Names an independent stream of draws. */
export type DrawKey = readonly [number, number];

export function drawKey(seed: number, name: string): DrawKey {
  return [hashText(hashNumber(1, seed), name), hashText(hashNumber(2, seed), name)];
}

/** A uniform draw from [0, 1) that depends on the key and the counter alone. */
export function draw(key: DrawKey, counter: number): number {
  const high = mix(mix(key[0], counter | 0), key[1] ^ Math.floor(counter / 2 ** 32));
  const low = mix(mix(key[1], counter | 0), high);
  return ((high >>> 5) * 2 ** 26 + (low >>> 6)) / 2 ** 53;
}
