/**
 * The time by which requests are taken to come, in steps of position: rounds, or milliseconds.
 *
 * Requests that come in batches, or whose times are rounded down, would look like traffic of endless speed. So they are
 * spread at their usual rate over the silence that usually follows. An outage says nothing about the traffic after it, so a
 * silence counts in full only if one like it came before.
 */
import { HOUR_MS, LEASE, lengthOf } from '@paceline/campaign';
import type { Pace } from '../../learner.ts';
import { between, keptAfter } from '../../math.ts';
import { FEW, OPENING_REQUESTS, RECENT_MEMORY, STAKE } from '../constants.ts';
import { newSilences, noteSilence, type Silences } from './silences.ts';

/** Plain data. */
export interface Clock {
  /** The position of the latest request, and where it is taken to be. Null before the first. */
  latest: number | null;
  position: number;
  silences: Silences;
  /** Fading sums of the time that holders' spans took, and of their lengths. */
  spans?: [passed: number, covered: number];
}

export function newClock({ position }: Pace): Clock {
  return { latest: null, position, silences: newSilences() };
}

export function expectedGap({ plan, settings }: Pace): number {
  return lengthOf(plan) / settings.horizon.rounds;
}

/** Time that is taken to have passed before the first request, so that an opening burst is not taken to last. */
export function headStartOf(pace: Pace): number {
  if (pace.settings.horizon.timeZone === null) return 0;
  return Math.min(OPENING_REQUESTS * expectedGap(pace), (STAKE / 2) * lengthOf(pace.plan));
}

/** Moves on to a request, and returns the time that counts as having passed. `gap` is the usual one between requests. */
export function tick(clock: Clock, pace: Pace, gap: number): number {
  const { latest, position: before, silences } = clock;
  const { position, plan, settings } = pace;
  clock.latest = clock.position = position;
  if (settings.horizon.timeZone === null) return 1;
  if (latest === null) return Math.min(position - before, FEW * expectedGap(pace));
  const isFirstBatch = silences.longest === 0;
  if (isFirstBatch && position > latest) silences.longest = 2 * (before - latest);
  const usual = Math.max(2 * silences.longest, RECENT_MEMORY * lengthOf(plan), FEW * expectedGap(pace));
  noteSilence(silences, position - latest);
  const spread = silences.longest === 0 ? Math.min(HOUR_MS, lengthOf(plan) / FEW) : silences.recurring;
  clock.position = between(
    Math.max(position, before),
    Math.min(position + spread, plan.edges.at(-1)! - gap),
    before + gap,
  );
  return Math.min(clock.position - before, usual);
}

/**
 * The same for the requests that a holder saw over a span. Other holders' spans overlap it and time counts once, so it
 * takes a little over its usual share, and leaves the rest for theirs.
 */
export function tickSpan(clock: Clock, pace: Pace, spanMs: number): number {
  const [{ position, plan }, { latest, spans: [passed, covered] = [0, 0] }] = [pace, clock];
  const usual = latest === null ? 0 : Math.max(LEASE.termMs, RECENT_MEMORY * lengthOf(plan), FEW * expectedGap(pace));
  const owed = between(0, Math.max(spanMs, usual), position - clock.position);
  const time = between(
    owed - Math.max(spanMs, LEASE.termMs),
    owed,
    covered > 0 ? ((1 + 1 / FEW) * spanMs * passed) / covered : owed,
  );
  const kept = keptAfter(time, Math.max(FEW * spanMs, LEASE.termMs));
  clock.spans = [kept * passed + time, kept * covered + spanMs];
  [clock.latest, clock.position] = [position, Math.max(clock.position, position - owed + time)];
  return time;
}
