import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { BIN } from '../../support/cli.ts';
import { blocksOf } from '../../support/manual-pages.ts';
import { suiteFolder } from '../../support/scratch.ts';
import { serve } from '../serve/running.ts';
import { installPackage, python } from './tools.ts';

const folder = suiteFolder();
let env;
beforeAll(async () => {
  env = { ...process.env, ...(await installPackage(python, folder)), NODE: process.execPath, PACELINE_BIN: BIN };
});

it('both clients pass their tests against a real server', async () => {
  const args = ['-m', 'pytest', '-q', '-W', 'error', '-p', 'no:cacheprovider', `--basetemp=${folder}/pytest`];
  const { code = 0, stdout } = await python([...args, import.meta.dirname], env).catch((error) => error);
  expect(code, stdout).toBe(0);
});

it("the manual's program prints what is shown, and its types check", async () => {
  const blocks = blocksOf('docs/reference/python.md');
  const [program, shown] = ['python', 'text'].map((language) => blocks.find((block) => block.language === language));
  const { url } = await serve(join(folder, 'data'));
  writeFileSync(join(folder, 'program.py'), program.text.replace('http://127.0.0.1:7224', url));
  expect((await python(['program.py'], env, folder)).stdout).toBe(shown.text);

  writeFileSync(join(folder, 'wrong.py'), 'import paceline\npaceline.Client("").decide("c", paced="no").acton\n');
  const { stdout } = await python(['-m', 'mypy', 'program.py', 'wrong.py'], env, folder).catch((error) => error);
  expect(stdout.match(/^\S+ error.*\]$/gm)).toEqual([
    expect.stringMatching(/^wrong.py:2: .*"acton"/),
    expect.stringMatching(/^wrong.py:2: .*"paced"/),
  ]);
});
