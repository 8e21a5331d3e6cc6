/** The alerts whose cause is still there. A row is never removed, so each is held against the campaign as it is now. */
import { HOUR_MS, outlookOf, overrideOf, targetFigures } from '@paceline/campaign';
import type { Alert } from '../store/alerts.ts';
import type { Database } from '../store/database.ts';
import { latestWindow, periodsBetween, statement, type StoredCampaign } from '../store/lookups.ts';
import { achievedIn, isOver, presentPursued } from '../targets/achieved.ts';
import { capKeys, type KeyStanding } from './cap-keys.ts';

/** How long an alert stands if nothing can undo its cause. */
const NEWS_MS = 24 * HOUR_MS;

/** Of each kind, and as many again for keys, so that a flood of one hides no other. */
const LATEST = `SELECT kind, scope, time, resource, cap, key, detail FROM (
    SELECT *, row_number() OVER (PARTITION BY kind, cap IS NULL ORDER BY number DESC) AS place
    FROM alert_facts WHERE campaign = ?)
  WHERE place <= 100 ORDER BY number DESC`;

/** A lease that is still expired has the step at which its alert was raised. */
const EXPIRED = `SELECT 1 FROM lease_totals WHERE campaign = ? AND holder = ? AND status = 'expired' AND step = ?`;

export interface StandingAlert extends Record<'resource' | 'cap' | 'key', string | null> {
  kind: Alert['kind'];
  time: number | null;
  detail: string;
}

type Raised = StandingAlert & Pick<Alert, 'scope'>;
type Campaign = Pick<StoredCampaign, 'key' | 'settings' | 'plan' | 'totals'>;

function isNews({ totals }: Campaign, { time }: Raised): boolean {
  return time === null || totals.time === null || totals.time - time < NEWS_MS;
}

function isOffTarget(campaign: Campaign, { scope: [, target, resource, aim] }: Raised): boolean {
  const pursued = presentPursued(campaign);
  if (!pursued) return false;
  return targetFigures(campaign.settings.resources, pursued.pursuit.aims, achievedIn(campaign, pursued)).some(
    (each) =>
      each.target === target &&
      (each.resource ?? '') === resource &&
      each.aim === aim &&
      (each.value === null || (target === 'costPerReward' ? each.value > aim : each.value < aim)),
  );
}

function standsForCampaign(db: Database, campaign: Campaign, alert: Raised): boolean {
  const { key, settings, plan, totals } = campaign;
  const { kind, scope, resource } = alert;
  const i = settings.resources.findIndex(({ name }) => name === resource);
  const [spent, budget, period] = [totals.spent[i]!, totals.budget[i]!, totals.period?.number ?? 1];
  const isUnderWay = scope[0] === period && !isOver(campaign);
  switch (kind) {
    case 'threshold':
      return isUnderWay && spent > 0 && spent / budget >= Number(scope[3]);
    case 'running-out':
      return isUnderWay && outlookOf(plan, i, totals.position, budget, spent).exhaustsAt !== null;
    case 'overrun': {
      if (!isUnderWay && !isNews(campaign, alert)) return false;
      const own = scope[0] === period ? totals : periodsBetween(db, key, Number(scope[0]), Number(scope[0]))[0];
      return (own?.overrun[i] ?? 0) > 0;
    }
    case 'off-target':
      return scope[4] === 'final' ? isNews(campaign, alert) : isUnderWay && isOffTarget(campaign, alert);
    case 'silent':
      return totals.status === 'running' && scope[0] === totals.rounds + (totals.leased?.requests ?? 0);
    case 'outcomes-stopped':
      return !isOver(campaign) && scope[0] === totals.costs?.heard;
    case 'lease-expired':
      return isNews(campaign, alert) && statement(db, EXPIRED).get(key, alert.key, scope[1]) !== undefined;
    default:
      return isNews(campaign, alert);
  }
}

/** `now` is the alert's key in its cap's latest window. */
function standsForCap(db: Database, campaign: Campaign, alert: Raised, now: KeyStanding | undefined): boolean {
  const { kind, scope } = alert;
  if (kind === 'off-target' && scope[7] === 'final') return isNews(campaign, alert);
  const cap = campaign.settings.caps.find(({ name }) => name === alert.cap);
  if (!cap || isOver(campaign)) return false;
  const [latest, flights] = [false, true].map((ofFlights) => latestWindow(db, campaign.key, cap.name, ofFlights));
  const time = campaign.totals.time ?? -Infinity;
  const isPresent = cap.sliding
    ? time - alert.time! < cap.perMs!
    : scope[1] === flights?.number || (scope[1] === latest?.number && time < (latest!.until ?? Infinity));
  if (kind === 'too-many-keys') return isPresent;
  if (!isPresent || !now || time >= (now.endsAt ?? Infinity)) return false;
  if (kind === 'off-target') return overrideOf(cap, now.key)?.min === scope[5] && now.spent < Number(scope[5]);
  if (kind === 'overrun') return now.spent > now.max;
  return scope[5] === 1 ? now.isBlocked : now.spent / now.max >= Number(scope[5]);
}

/** Latest first, and only the latest about any one thing. `campaign` is at the present. */
export function standingAlerts(db: Database, campaign: Campaign): StandingAlert[] {
  // Most campaigns in a long list have none, and this is far quicker to ask.
  if (!statement(db, 'SELECT 1 FROM alert_facts WHERE campaign = ?').get(campaign.key)) return [];
  const raised = statement<StandingAlert & { scope: string }>(db, LATEST)
    .all(campaign.key)
    .map((row): Raised => ({ ...row, scope: JSON.parse(row.scope) as Alert['scope'] }));
  const keys = new Map<string, KeyStanding>();
  for (const cap of campaign.settings.caps) {
    const only = raised.flatMap((each) => (each.cap === cap.name && each.key !== null ? each.key : []));
    if (only.length === 0) continue;
    for (const use of capKeys(db, campaign, cap, { only, limit: only.length }).keys)
      keys.set(JSON.stringify([cap.name, use.key]), use);
  }
  const standing = new Map<string, StandingAlert>();
  for (const alert of raised) {
    const { scope, ...shown } = alert;
    const { kind, resource, cap, key } = alert;
    const which = cap === null && kind === 'overrun' ? scope[0] : cap === null && kind === 'off-target' && scope[1];
    const subject = JSON.stringify([kind, resource, cap, key, which]);
    if (standing.has(subject)) continue;
    const stands =
      cap === null
        ? standsForCampaign(db, campaign, alert)
        : standsForCap(db, campaign, alert, keys.get(JSON.stringify([cap, key])));
    if (stands) standing.set(subject, shown);
  }
  return [...standing.values()];
}
