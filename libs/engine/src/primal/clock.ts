/** Which times a campaign believes. */
import { isTimed, LIMITS } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { Refusal } from '../refusal.ts';

const LAST_TIME = Date.UTC(9999, 11, 31);

export function isTime(time: number | null): time is number {
  return time !== null && time >= 0 && time <= LAST_TIME;
}

/** A wild time is refused, since the clock never runs backwards and would end the campaign permanently. */
export function checkTime({ horizon, clock }: Settings, now: number | null, time: number | null): Refusal | null {
  if (time === null) return null;
  if (!isTime(time)) return new Refusal('bad-time', `${String(time)} ms is not a time from 1970 to 9999`);
  const reference = horizon.timeZone === null ? (now ?? time) : Math.max(now ?? 0, horizon.edges[0]!);
  if (clock === 'broker' || time - reference <= LIMITS.timeJumpMs) return null;
  const [given, current] = [new Date(time).toISOString(), new Date(reference).toISOString()];
  return new Refusal('bad-time', `${given} is over a year ahead of the campaign's clock, ${current}`);
}

/** For a request that has no time. `latest` is the last that any command had. */
export function checkHasTime({ horizon, caps }: Settings, latest: number | null): Refusal | null {
  if (horizon.timeZone !== null) {
    return new Refusal('bad-time', 'a request needs a "time" when the horizon is a clock and the clock is event');
  }
  const timed = latest === null && caps.find(isTimed);
  return timed
    ? new Refusal('bad-time', `a request needs a "time" for the windows of the cap ${quote(timed.name)}`)
    : null;
}
