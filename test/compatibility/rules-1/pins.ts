/** The file of what the release wrote for each run. `zcat` shows it. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { Result } from './play.ts';

export const PINS_FILE = join(import.meta.dirname, 'pins.json.gz');

export function readPins(path = PINS_FILE): Record<string, Result> {
  return JSON.parse(gunzipSync(readFileSync(path)).toString());
}

export function writePins(pins: Record<string, Result>): void {
  writeFileSync(PINS_FILE, gzipSync(JSON.stringify(pins, null, 1), { level: 9 }), { flag: 'wx' });
}
