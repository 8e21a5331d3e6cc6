/**
 * Time in which nothing could be sent does not age an id. While a campaign on the broker's clock remembers any, the
 * ledger ticks at least once a beat. So a longer silence was an outage, of the ledger or of the log.
 */
import type { Settings } from '@paceline/schemas';
import { memoryMs } from './memory.ts';

const BEATS_A_MEMORY = 24;
const LEAST_BEAT_MS = 10_000;
/** How late a tick may be. */
const MOST_DELAY_MS = 60_000;
const OUTAGES_KEPT = 16;

/** The latest, oldest first. */
export type Outages = [from: number, to: number][];

interface Timed {
  settings: Settings;
  outages?: Outages;
}

export function beatMs(settings: Settings): number {
  return Math.max(LEAST_BEAT_MS, memoryMs(settings) / BEATS_A_MEMORY);
}

function isOutage(settings: Settings, from: number | null, to: number): from is number {
  if (settings.clock !== 'broker' || from === null) return false;
  const beat = beatMs(settings);
  return to - from > beat + Math.min(beat, MOST_DELAY_MS);
}

/** Call it as the campaign's time moves on. */
export function noteSilence(campaign: Timed, from: number | null, to: number | null): void {
  if (to !== null && isOutage(campaign.settings, from, to))
    campaign.outages = [...(campaign.outages ?? []).slice(1 - OUTAGES_KEPT), [from, to]];
}

/** The latest time that is a span old at `now`. The campaign had last heard of the time `heard`. */
export function agedBy({ settings, outages }: Timed, heard: number | null, now: number | null, spanMs: number): number {
  if (now === null) return -Infinity;
  let time = (isOutage(settings, heard, now) ? heard : now) - spanMs;
  for (let at = (outages?.length ?? 0) - 1; at >= 0 && outages![at]![1] > time; at--)
    time -= outages![at]![1] - outages![at]![0];
  return time;
}
