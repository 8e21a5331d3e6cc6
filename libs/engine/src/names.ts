import { LIMITS } from '@paceline/campaign';

/** A name that nothing has checked, cut to fit any record. It stays too long to be taken for a valid one. */
export function cutName(name: string): string {
  return name.slice(0, 2 * LIMITS.nameLength);
}
