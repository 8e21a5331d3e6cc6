/** Whether each key that has a flight is ever open. */
import { endOf, GRANTS, openMs, type Plan, slotAt, startOf } from '@paceline/campaign';
import { counted } from '@paceline/messages';
import type { Cap, Override, Settings } from '@paceline/schemas';
import { someKeys } from '../wording.ts';
import { type Finding, note, warning } from './finding.ts';

/** Why a key could never be granted, if it could not. Only the first period's closed slots are known. */
function whyShut(settings: Settings, plan: Plan, cap: Cap, { flight }: Override): string | null {
  const [{ timeZone }, from, to] = [settings.horizon, startOf(settings), endOf(settings)];
  const [start, end] = [flight!.start ?? -Infinity, flight!.end ?? Infinity];
  if (start >= to || end <= from) return "outside the campaign's horizon";
  if (openMs(flight, timeZone!, from, to) === 0) return 'with no open hour';
  const { edges, closed } = plan;
  if (Math.min(end, to) > edges.at(-1)!) return null;
  // Whatever a cap on grants allows may cost any resource, or none.
  const rows = cap.resource === GRANTS ? closed : [closed[cap.resource]!];
  const isUsable = (slot: number): boolean =>
    rows.some((row) => !row[slot]) && openMs(flight, timeZone!, edges[slot]!, edges[slot + 1]!) > 0;
  for (let slot = slotAt(plan, start); slot <= slotAt(plan, end); slot++) if (isUsable(slot)) return null;
  return 'open only in slots that the plan closes';
}

function flightsOf(settings: Settings, plan: Plan, cap: Cap): Finding[] {
  const flights = cap.overrides.filter(({ flight }) => flight);
  if (flights.length === 0) return [];
  const shut = new Map<string, string[]>();
  for (const own of flights) {
    const why = whyShut(settings, plan, cap, own);
    if (why) (shut.get(why) ?? shut.set(why, []).get(why)!).push(own.key);
  }
  if (shut.size === 0)
    return [note('flights', `${cap.name} has ${counted(flights.length, 'flight')}, and each has an open hour.`)];
  return [...shut].map(([why, keys]) =>
    warning('flights', `${cap.name} has ${counted(keys.length, 'flight')} ${why}: ${someKeys(keys)}.`),
  );
}

export function flightFindings(settings: Settings, plan: Plan): Finding[] {
  return settings.caps.flatMap((cap) => flightsOf(settings, plan, cap));
}
