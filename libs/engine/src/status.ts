/** A campaign's status: the state that its next request would meet. */
import { endOf, startOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';

export type Status = 'not-started' | 'running' | 'paused' | 'stopped' | 'ended' | 'closed';

/** What commands and the paper preset's stopping rule have done to a campaign. */
interface Switches {
  closed: boolean;
  paused: boolean;
  stopped: boolean;
}

/** The order is part of the rules, since a void decision gives the status as its reason. */
export function statusAt(settings: Settings, position: number, switches: Switches): Status {
  if (switches.closed) return 'closed';
  if (position >= endOf(settings)) return 'ended';
  if (position < startOf(settings)) return 'not-started';
  if (switches.paused) return 'paused';
  return switches.stopped ? 'stopped' : 'running';
}
