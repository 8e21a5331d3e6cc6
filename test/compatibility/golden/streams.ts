/** The traffic that golden files are made of. */
import type { Command } from '@paceline/schemas';
import { randomFrom } from '../../support/random.ts';
import { trafficOf } from '../../support/traffic.ts';

/** A campaign for each preset with each feedback, on the event clock, with a budget to spend and no close. */
export function streams(prefix: string, length: number): Command[][] {
  const found = new Map<string, Command[]>();
  for (let seed = 1; found.size < 12; seed++) {
    const stream = trafficOf(randomFrom(seed, prefix), `${prefix}${seed}`, length);
    const { preset, feedback, resources } = JSON.parse(stream[0]!.settings!);
    const funded = Object.values<{ budget: string }>(resources).every(({ budget }) => Number(budget) > 50);
    const closes = stream.some(({ type }) => type === 'close');
    if (funded && !closes && !found.has(preset + feedback)) found.set(preset + feedback, stream);
  }
  return [...found.values()];
}

/** The streams' commands from one index up to another, in turns. */
export function interleave(all: readonly Command[][], from: number, to: number): Command[] {
  return Array.from({ length: to - from }, (_, index) => all.map((stream) => stream[from + index]!)).flat();
}
