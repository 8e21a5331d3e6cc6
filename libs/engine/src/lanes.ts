/**
 * A cap's windows follow one another in a lane. A cap with no `per`, in a campaign that renews, has a second lane for
 * its keys with a flight: one window, which outlasts the periods. Whatever keeps present windows keeps them by lane.
 */
import { overrideOf } from '@paceline/campaign';
import type { Cap, WindowBegan } from '@paceline/schemas';

/** Half of a character, which no name may have. */
const FLIGHTS = '\ud800';

export function flightsLane(cap: string): string {
  return FLIGHTS + cap;
}

export function laneOf({ cap, kind }: Pick<WindowBegan, 'cap' | 'kind'>): string {
  return kind === 'flights' ? flightsLane(cap) : cap;
}

/** The present window that a key is counted in. */
export function windowOf<Window>(byLane: ReadonlyMap<string, Window>, cap: Cap, key: string): Window | undefined {
  return (overrideOf(cap, key)?.flight && byLane.get(flightsLane(cap.name))) ?? byLane.get(cap.name);
}

export function goesByPeriod({ per, perMs }: Cap): boolean {
  return per === null && perMs === null;
}

/** Drops the lanes that these caps do not have. */
export function keepLanes(byLane: Map<string, WindowBegan>, caps: readonly Cap[]): void {
  for (const [lane, { cap: name, kind }] of byLane)
    if (!caps.some((cap) => cap.name === name && (kind !== 'flights' || goesByPeriod(cap)))) byLane.delete(lane);
}
