import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { BIN } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { programOf } from './manual.ts';
import { settingsOf, Stage } from './stage.ts';

it("runs the manual's program on the built package, and the process ends by itself", () => {
  const input = programOf('route.mjs', join(dirname(BIN), 'index.js'));
  const output = execFileSync(process.execPath, ['--input-type=module'], { input, encoding: 'utf8', timeout: 100_000 });
  expect(output).toMatch(/^(\d+ (small|large|void) [a-z]+\n){20}$/);
  expect(output).toContain('chosen');
});

it("releases the hold of a late grant with the manual's recipe", async () => {
  const path = join(scratchFolder(), 'deadline.mjs');
  writeFileSync(path, programOf('deadline.mjs', join(import.meta.dirname, '../../../services/host/src/sdk.ts')));
  const { decideOrSkip } = await import(path);
  const stage = new Stage().start();
  const client = await stage.client();
  await client.open(settingsOf('c', { resources: { usd: { budget: 1, maxCost: 1 } } }));
  stage.stop();
  expect(await decideOrSkip(client, 'c')).toBeNull();
  stage.start();
  expect(await client.decide('c')).toMatchObject({ round: 2, reason: 'chosen' });
});
