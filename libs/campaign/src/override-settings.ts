/** Resolves one key's own limit, minimum and flight. */
import type { Cap, Flight, Override, Settings } from '@paceline/schemas';
import { isObject } from '@paceline/schemas/json';
import { canBePaced, isTimed } from './caps.ts';
import { checkShape } from './check-shape.ts';
import { type CapDocument, type OverrideDocument, overrideShape } from './document.ts';
import { endOf } from './periods.ts';
import { type Path, SettingsError } from './settings-error.ts';
import { checkHours, parseMoment } from './time.ts';

/** What the overrides of one cap share. */
export interface Surroundings {
  cap: Omit<Cap, 'overrides'>;
  stated: CapDocument;
  campaign: Pick<Settings, 'horizon' | 'renewal'>;
  /** Flights share their dates, and a calendar is slow. */
  moments: Map<string, number>;
  unitsOf(amount: string | number, path: Path): number;
}

function resolveFlight(
  { start, end, hours }: OverrideDocument,
  { campaign, moments }: Surroundings,
  path: Path,
): Flight | null {
  const stated = start !== undefined ? 'start' : end !== undefined ? 'end' : hours && 'hours';
  if (!stated) return null;
  const { timeZone } = campaign.horizon;
  if (timeZone === null)
    throw new SettingsError([...path, stated], 'needs a clock horizon; give the horizon a start and an end');
  const momentOf = (text: string | undefined, key: string): number | null => {
    if (text === undefined) return null;
    if (!moments.has(text)) moments.set(text, parseMoment(text, timeZone, [...path, key]));
    return moments.get(text)!;
  };
  const flight = {
    start: momentOf(start, 'start'),
    end: momentOf(end, 'end'),
    hours: hours ? checkHours(hours, [...path, 'hours']) : null,
  };
  if ((flight.end ?? Infinity) > (flight.start ?? -Infinity)) return flight;
  throw new SettingsError([...path, 'end'], `must come after its start, ${start}`);
}

/** Whether the span that a key's amount is for has an end. */
function hasEnd({ cap, campaign }: Surroundings, flight: Flight | null): boolean {
  const outlastsPeriods = cap.per === 'ever' || (flight !== null && !isTimed(cap));
  return !outlastsPeriods || Math.min(flight?.end ?? Infinity, endOf(campaign)) < Infinity;
}

export function resolveOverride(key: string, value: unknown, around: Surroundings, path: Path): Override {
  const { cap, stated, unitsOf } = around;
  if (typeof value === 'string' || typeof value === 'number')
    return { key, max: unitsOf(value, path), min: 0, paced: cap.pace, flight: null, takesMax: false };
  if (!isObject(value)) throw new SettingsError(path, 'must be an amount, or have max, min, start, end or hours');
  const own = checkShape(overrideShape, value, path);
  const max = own.max === undefined ? cap.max : unitsOf(own.max, [...path, 'max']);
  const min = unitsOf(own.min ?? 0, [...path, 'min']);
  if (min > max)
    throw new SettingsError([...path, 'min'], `is above its max of ${own.max ?? stated.max}; lower it, or raise that`);
  if (min > 0 && stated.pace === false)
    throw new SettingsError([...path, 'min'], "has no effect with the cap's pace: false; leave one out");
  if (min > 0 && !canBePaced(cap))
    throw new SettingsError([...path, 'min'], 'needs a window that ends, so it cannot go with sliding or per: open');
  const flight = resolveFlight(own, around, path);
  const paced = stated.pace ?? (canBePaced(cap) && (flight !== null || min > 0));
  if (paced && !hasEnd(around, flight)) {
    throw new SettingsError(
      [...path, 'end'],
      'is needed to pace a key in a campaign with no end; give one, or give the cap a per or pace: false',
    );
  }
  return { key, max, min, paced, flight, takesMax: own.max === undefined };
}
