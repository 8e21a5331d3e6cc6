/** The rule for flat memory. */
import { median } from '../report.ts';

/**
 * In 30 minutes the thirds are 60,000 requests apart, so a leak of 17 bytes a request fails. Resident memory also has
 * what SQLite and the allocator hold, and moves more.
 */
export const MOST_GROWTH_MB = { live: 1, resident: 10 };

/** The first third of the readings is warm-up. Growth is from the median of the second third to that of the last. */
export function growthOf(readings) {
  const third = Math.floor(readings.length / 3);
  return median(readings.slice(-third)) - median(readings.slice(-2 * third, -third));
}
