/** How far a paced key is through its plan. */
import { endOf, isOpen, isTimed, openMs, type Plan, plannedBy, planOf, slotAt, startOf } from '@paceline/campaign';
import type { Cap, Flight, Settings } from '@paceline/schemas';
import type { Now, Window } from './windows.ts';

export class KeySpans {
  /** The settings' weights, as shares. */
  private readonly shape: Plan;

  constructor(private readonly settings: Settings) {
    this.shape = planOf({ ...settings, resources: settings.resources.map((resource) => ({ ...resource, budget: 1 })) });
  }

  /** Whether the key could be granted anything now. */
  isOpen({ resource }: Cap, flight: Flight | null, { time, position }: Now): boolean {
    const { shape, settings } = this;
    if (settings.preset !== 'paper' && resource >= 0 && shape.closed[resource]![slotAt(shape, position)]) return false;
    return !flight || isOpen(flight, settings.horizon.timeZone ?? 'UTC', time!);
  }

  /** A share, or null if the span has no end. A flight goes by its own hours, and any other key by the period's plan if that covers it. */
  elapsed(cap: Cap, window: Window, flight: Flight | null, { time, position }: Now): number | null {
    const { settings, shape } = this;
    const { edges, timeZone } = settings.horizon;
    const [first, last, timed] = [edges[0]!, edges.at(-1)!, isTimed(cap)];
    const byTime = timed || (flight !== null && timeZone === null);
    const inPositions = !byTime || timeZone !== null;
    const [start, end] = timed
      ? [window.start!, window.end!]
      : window.kind === 'flights' || byTime
        ? [-Infinity, Infinity]
        : [first, last];
    const since = timed === byTime ? window.since : null;
    const from = Math.max(
      since ?? -Infinity,
      start,
      inPositions ? startOf(settings) : -Infinity,
      flight?.start ?? -Infinity,
    );
    const to = Math.min(end, inPositions ? endOf(settings) : Infinity, flight?.end ?? Infinity);
    if (to - from === Infinity) return null;
    const planned = (point: number): number => plannedBy(shape, Math.max(0, cap.resource), point);
    const followsPlan = !flight?.hours && inPositions && from >= first && to <= last && planned(to) > planned(from);
    const upTo = (point: number): number =>
      followsPlan ? planned(point) - planned(from) : openMs(flight, timeZone ?? 'UTC', from, point);
    const whole = upTo(to);
    return whole > 0 ? Math.max(0, Math.min(1, upTo(byTime ? time! : position) / whole)) : 1;
  }
}
