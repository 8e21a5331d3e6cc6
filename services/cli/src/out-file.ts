/** The one file that a command writes where `--out` says. */
import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '@paceline/messages';

/** Called before the work, so that a mistyped path costs no wait and no input. `example` is a fitting name. */
export function checkOut(out: string, example: string, inputs: string[], force = false): void {
  if (!existsSync(out)) return;
  const target = statSync(out);
  if (target.isDirectory()) throw new InputError(`${out} is a folder; name a file, such as ${example}`);
  const files = inputs.map((path) => statSync(path, { throwIfNoEntry: false }));
  if (files.some((input) => input?.ino === target.ino && input.dev === target.dev)) {
    throw new InputError(`${out} is one of the inputs; give another --out`);
  }
  if (!force) throw new InputError(`${out} exists; give another --out, or --force to replace it`);
}

/** Without `force`, a file that has appeared since `checkOut` is left alone too. */
export function writeOut(out: string, text: string, force = false): void {
  try {
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(out, text, { flag: force ? 'w' : 'wx' });
  } catch (cause) {
    throw new InputError(`${out} cannot be written (${(cause as NodeJS.ErrnoException).code}); give another --out`, {
      cause,
    });
  }
}
