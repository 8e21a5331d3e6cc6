import { expect, it } from 'vitest';
import { pythonWith } from '../../support/python.ts';
import { at, TOKENS } from '../../support/served.ts';
import { env, routing } from './for-python.ts';

const python = pythonWith('httpx==0.29.0');

it('the Python example in the docs gets decisions, and its costs are booked', async () => {
  const { server } = await routing();
  const lines = (await python(['docs/examples/route.py', server.url, TOKENS.app], env)).stdout.trim().split('\n');
  const mills = lines.slice(0, -1).map((line) => ({ small: 1, medium: 6, large: 30, void: 0 })[line.split(' ')[1]]);
  const spent = `${mills.reduce((sum, each) => sum + each) / 1000}`;
  expect(mills.filter(Boolean).length).toBeGreaterThan(10);
  expect(lines.at(-1)).toBe(`spent ${spent}`);
  expect(await server.audited(at('routing'))).toMatchObject({
    rounds: 20,
    rejected: 0,
    resources: { usd: { spent, held: '0' } },
  });
});
