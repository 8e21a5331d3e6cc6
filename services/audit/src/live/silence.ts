/** Finds the running campaigns that have gone silent. No entry says that nothing came, so this goes by the wall clock. */
import { slotAt, startOf } from '@paceline/campaign';
import { presentCampaign } from '../reading/present.ts';
import type { Alert } from '../store/alerts.ts';
import type { Database } from '../store/database.ts';
import { statement, type StoredCampaign, timeOfRound } from '../store/lookups.ts';

const LEAST_SILENCE_MS = 600_000;
/** A silence lasts at least this many of the usual gaps, which are those of the latest requests. */
const [GAPS, LATEST_REQUESTS] = [20, 100];

const ACTIVE = `SELECT name, (totals ->> 'rounds') + coalesce(totals ->> '$.leased.requests', 0) AS rounds,
    totals ->> 'time' AS time
  FROM openings JOIN totals USING (campaign) WHERE totals ->> 'status' <> 'closed' AND NOT totals ->> 'paused'`;

/** Here the requests that holders decided count as rounds. */
type Active = { name: string; rounds: number; time: number | null };

interface Quiet {
  rounds: number;
  /** When this watch first saw it with so many rounds. */
  seenMs: number;
  /** For one that was quiet before the watch began, the time of its last entry. */
  lastEntryMs: number | null;
  isRaised: boolean;
}

function usualGapMs(db: Database, { key, settings, totals: { rounds } }: StoredCampaign): number {
  const first = Math.max(1, rounds - LATEST_REQUESTS);
  const [from, to] = [timeOfRound(db, key, first), timeOfRound(db, key, rounds)];
  if (first < rounds && from !== null && to !== null) return (to - from) / (rounds - first);
  const { edges, timeZone, rounds: expected } = settings.horizon;
  return timeZone === null ? 0 : (edges.at(-1)! - edges[0]!) / expected;
}

/** Requests are expected while it runs and its plan is open. */
function expectsRequests({ settings, plan, totals }: StoredCampaign, forMs: number): boolean {
  if (totals.status !== 'running') return false;
  const { position } = totals;
  const from = settings.clock === 'broker' && settings.horizon.timeZone !== null ? position - forMs : position;
  const [first, last] = [slotAt(plan, from), slotAt(plan, position)];
  return from >= startOf(settings) && plan.closed.some((closed) => !closed.slice(first, last + 1).includes(true));
}

export class SilenceWatch {
  private quiet: Map<string, Quiet> | undefined;

  /** Call it now and then, once the audit has caught up. A campaign is judged from the second call that sees it. */
  *look(db: Database, nowMs: number): Iterable<[campaign: number, alert: Alert]> {
    const before = this.quiet;
    this.quiet = new Map();
    for (const { name, rounds, time } of statement<Active>(db, ACTIVE).all()) {
      const known = before?.get(name);
      const quiet =
        known?.rounds === rounds
          ? known
          : { rounds, seenMs: nowMs, lastEntryMs: before ? null : time, isRaised: false };
      this.quiet.set(name, quiet);
      if (quiet !== known || quiet.isRaised || (quiet.lastEntryMs === null && nowMs - quiet.seenMs < LEAST_SILENCE_MS))
        continue;
      const campaign = presentCampaign(db, name, nowMs)!;
      const silentMs = nowMs - ((campaign.settings.clock === 'broker' ? quiet.lastEntryMs : null) ?? quiet.seenMs);
      const tooLongMs = Math.max(LEAST_SILENCE_MS, GAPS * usualGapMs(db, campaign));
      if (silentMs < tooLongMs || !expectsRequests(campaign, tooLongMs)) continue;
      quiet.isRaised = true;
      const since = campaign.totals.leased
        ? `since the first ${rounds}`
        : rounds > 0
          ? `since round ${rounds}`
          : 'at all';
      const detail = `The campaign is running, but no request has come ${since}, for at least ${Math.floor(silentMs / 60_000)} minutes.`;
      yield [campaign.key, { kind: 'silent', scope: [rounds], time: nowMs, detail }];
    }
  }
}
