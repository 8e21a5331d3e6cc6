#!/usr/bin/env node
/** The `paceline` command. Exit 0 is success, 1 a failed run or check, and 2 bad input or usage. */
import { setFlagsFromString } from 'node:v8';
import { InputError, messageOf } from '@paceline/messages';
import { CommanderError } from 'commander';
import { markEnding, watchOutput } from './closed-output.ts';
import { makeProgram } from './program.ts';
import { printable } from './terminal.ts';
import { remedyForUnbuiltSqlite } from './unbuilt-sqlite.ts';

async function exitCodeFor(error: unknown): Promise<number> {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  process.stderr.write(`paceline: ${remedyForUnbuiltSqlite(error) ?? printable(messageOf(error))}\n`);
  if (process.env.PACELINE_DEBUG) console.error(error);
  const { CommandFileError } = await import('@paceline/runtime');
  return error instanceof InputError || error instanceof CommandFileError ? 2 : 1;
}

async function fail(error: unknown): Promise<never> {
  markEnding();
  process.exit(await exitCodeFor(error));
}

// Little survives a collection here, so waking other threads to share one costs more than it saves.
setFlagsFromString('--no-parallel-scavenge');
// A batch in hand looks long-lived to V8, which would then make all later events in the old generation.
setFlagsFromString('--no-allocation-site-pretenuring');
// V8 would let garbage grow to four times what is live, which wide rounds soon fill.
setFlagsFromString('--heap-growing-percent=100');
watchOutput((error) => void fail(error));
process.on('uncaughtException', (error) => void fail(error));
makeProgram().parseAsync().then(markEnding, fail);
