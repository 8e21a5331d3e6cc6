/** Changes to files that a power cut does not undo. */
import { closeSync, fsyncSync, openSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';

function sync(path: string, flags: string): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** A name is not on the disk until the folder that lists it is. */
export function syncName(path: string): void {
  if (process.platform !== 'win32') sync(dirname(path), 'r');
}

/** Replaces `to` in one step. */
export function moveDurably(from: string, to: string): void {
  sync(from, 'r+');
  renameSync(from, to);
  syncName(to);
}
