/** Which window each key's minimum is counted in, and for what span. */
import { isTimed, minimumsOf, openShare, type Span, spanOfKey } from '@paceline/campaign';
import type { Cap, Override, Settings } from '@paceline/schemas';

export interface Window {
  number: number;
  start: number | null;
  end: number | null;
}

export interface KeyDue {
  own: Override;
  window: number;
  span: Span;
}

/** Whether its spans are of times, and not of positions on the horizon. */
export function goesByTime({ horizon }: Settings, cap: Cap): boolean {
  return horizon.timeZone !== null || isTimed(cap);
}

export function hasOpenTime(settings: Settings, { own, span }: KeyDue): boolean {
  return openShare(settings, own.flight, span, span) > 0;
}

/** `flights` is the window of the flights that outlast periods, if the cap has had one. */
export function keysDue(settings: Settings, cap: Cap, usual: Window, flights: number | undefined): KeyDue[] {
  const ofFlights = (cap.per === null && !isTimed(cap) && flights) || usual.number;
  return minimumsOf(cap).map((own) => ({
    own,
    window: own.flight ? ofFlights : usual.number,
    span: spanOfKey(settings, cap, own.flight, usual),
  }));
}
