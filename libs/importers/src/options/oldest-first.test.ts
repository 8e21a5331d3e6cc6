import { expect, test } from 'vitest';
import { CLOCK, read } from '../scratch.fixture.ts';

/** Reads rounds as they are given and newest first, and returns how many there were. */
async function bothWays(header: string, rounds: string[], ...sets: string[]) {
  const inOrder = await read([header, ...rounds].join('\n'), sets);
  const reversed = await read([header, ...rounds.toReversed()].join('\n'), sets);
  expect(reversed.commands).toEqual(inOrder.commands);
  expect([inOrder.warnings, reversed.warnings]).toEqual([[], []]);
  return inOrder.rounds.length;
}

test('a long log that is newest first keeps the rows of each round together and in order', async () => {
  const rounds = Array.from({ length: 5_000 }, (_, at) => {
    const time = new Date(Date.UTC(2026, 2, 2) + at * 60_000).toISOString();
    return `${at},a,1,${at % 7},${time}\n${at},b,0.5,2,\n${at},é,0,1,`;
  });
  expect(await bothWays('round,action,reward,usd,time', rounds, CLOCK)).toBe(5_000);
});

test('its order is seen even where thousands of rows share a day', async () => {
  const rounds = Array.from({ length: 12_000 }, (_, at) => `2026-03-0${2 + Math.floor(at / 6_000)},1,${at % 11}`);
  expect(await bothWays('day,reward,usd', rounds, CLOCK)).toBe(12_000);
});

test('over rounds, dates that nothing else reads still give the order, unless time is turned off', async () => {
  expect(await bothWays('Date,reward,usd', ['6/1/2026,1,1', '6/2/2026,1,2'])).toBe(2);
  const { rounds } = await read('time,reward,usd\n2026-06-02,1,2\n2026-06-01,1,1', ["columns.time=''"]);
  expect(rounds.map(([, option]) => option)).toEqual(['take 1 2000000', 'take 1 1000000']);
});
