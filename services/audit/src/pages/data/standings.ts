/** Where every campaign stands against its plan, with those that need attention first. */
import { type Plan, plannedBy } from '@paceline/campaign';
import { type Status, statusAt } from '@paceline/engine';
import type { Database } from '../../store/database.ts';
import { statement } from '../../store/lookups.ts';
import { decodePlan, type Totals } from '../../store/records.ts';

/** A campaign is off plan once a resource is this share of its budget ahead or behind. */
export const OFF_PLAN = 0.05;
export const PAGE_SIZE = 100;

export interface Standing {
  campaign: string;
  status: Status;
  rounds: number;
  reward: number;
  /** The resource that is furthest from its plan. The two shares are of its budget. */
  resource: string;
  spentShare: number;
  /** Spend less plan, now. */
  gap: number;
  overrun: boolean;
  offPlan: boolean;
}

export interface Standings {
  /** Of all that match, on any page. */
  total: number;
  offPlan: number;
  page: number;
  campaigns: Standing[];
}

/** On the broker's clock, time passes with no command to say so. */
const POSITION = `iif(c.time_zone IS NOT NULL AND t.totals ->> 'status' <> 'closed' AND p.settings ->> 'clock' = 'broker',
  max(t.totals ->> 'position', @nowMs), t.totals ->> 'position')`;

/** Only the slot that the campaign is in leaves SQLite, since a plan may have thousands. */
const STANDINGS = `
  SELECT c.name, c.preset, t.totals, ${POSITION} AS position,
    (SELECT json_group_array(name) FROM (SELECT name FROM resources WHERE campaign = c.campaign ORDER BY position)) AS resources,
    coalesce(
      (SELECT j.value FROM json_each(p.slots) j WHERE j.value ->> 1 > ${POSITION} LIMIT 1),
      (SELECT j.value FROM json_each(p.slots) j WHERE j.value ->> 1 > j.value ->> 0 ORDER BY j.key DESC LIMIT 1)) AS slot
  FROM openings c JOIN totals t ON t.campaign = c.campaign
    JOIN plans p ON p.campaign = c.campaign AND p.step = (SELECT max(step) FROM plans WHERE campaign = c.campaign)
  WHERE instr(lower(c.name), lower(@containing)) > 0 ORDER BY c.name`;

type Row = Record<'name' | 'preset' | 'totals' | 'resources' | 'slot', string> & { position: number };

/** The plan has one slot: that of the position, or else the nearest. */
function statusNow({ position, preset }: Row, totals: Totals, { edges }: Plan): Status {
  if (position === totals.position) return totals.status;
  const stopped = preset === 'paper' && totals.stoppingTime !== null;
  return statusAt({ horizon: { edges } }, position, { closed: false, paused: totals.paused, stopped });
}

function standingOf(row: Row): Standing {
  const { position } = row;
  const totals = JSON.parse(row.totals) as Totals;
  const { rounds, reward, budget, spent, overrun } = totals;
  const plan = decodePlan(`[${row.slot}]`);
  const share = (units: number, i: number): number => (budget[i]! > 0 ? units / budget[i]! : 0);
  const gaps = spent.map((units, i) => share(units - plannedBy(plan, i, position), i));
  const worst = gaps.reduce((best, gap, i) => (Math.abs(gap) > Math.abs(gaps[best]!) ? i : best), 0);
  const over = overrun.some((units) => units > 0);
  return {
    campaign: row.name,
    status: statusNow(row, totals, plan),
    rounds,
    reward,
    resource: (JSON.parse(row.resources) as string[])[worst]!,
    spentShare: share(spent[worst]!, worst),
    gap: gaps[worst]!,
    overrun: over,
    offPlan: over || Math.abs(gaps[worst]!) >= OFF_PLAN,
  };
}

export function isOver(status: Status): boolean {
  return status === 'closed' || status === 'ended';
}

/** What can still be put right comes before what is over. */
function urgency({ offPlan, status, overrun }: Standing): number {
  return 4 * Number(offPlan) + 2 * Number(!isOver(status)) + Number(overrun);
}

/** One page, from 1, of the campaigns whose ids contain some text. */
export function standingsOf(db: Database, containing = '', page = 1, nowMs = Date.now()): Standings {
  const all = Array.from(statement<Row>(db, STANDINGS).iterate({ containing, nowMs }), standingOf);
  all.sort((a, b) => urgency(b) - urgency(a) || Math.abs(b.gap) - Math.abs(a.gap));
  const campaigns = all.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE);
  return { total: all.length, offPlan: all.filter(({ offPlan }) => offPlan).length, page, campaigns };
}
