/** Every run. What is in this folder is frozen: add runs under new names, and change none. */
import { BAD_BYTES } from './bad-bytes.ts';
import { BAD_COMMANDS } from './bad-commands.ts';
import { BAD_SETTINGS } from './bad-settings.ts';
import { EXTREMES } from './extremes.ts';
import { MATRIX } from './matrix.ts';

export const RUNS = [...MATRIX, ...EXTREMES, BAD_BYTES, ...BAD_SETTINGS, ...BAD_COMMANDS];
