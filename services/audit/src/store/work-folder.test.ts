import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { makeWorkFolder } from './work-folder.ts';

const afterStat = vi.hoisted(() => vi.fn());

vi.mock('node:fs', async (original) => {
  const fs = await original();
  const statSync = (...args) => {
    const found = fs.statSync(...args);
    afterStat();
    return found;
  };
  return { ...fs, statSync };
});

it('is made though another run finishes while its folder is looked at', () => {
  const parent = mkdtempSync(join(tmpdir(), 'paceline-'));
  onTestFinished(() => rmSync(parent, { recursive: true }));
  const other = makeWorkFolder(parent);
  afterStat.mockImplementationOnce(other.remove);
  const own = makeWorkFolder(parent);
  expect([existsSync(other.path), existsSync(own.path)]).toEqual([false, true]);
  own.remove();
});
