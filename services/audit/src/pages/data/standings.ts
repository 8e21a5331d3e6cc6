/** Where every campaign stands against its plan, with those that need attention first. */
import { plannedBy } from '@paceline/campaign';
import type { Status } from '@paceline/engine';
import { bringToPresent } from '../../reading/present.ts';
import type { Database } from '../../store/database.ts';
import { statement, termsAt } from '../../store/lookups.ts';
import type { Totals } from '../../store/records.ts';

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

const STANDINGS = `SELECT c.campaign, t.totals FROM openings c JOIN totals t ON t.campaign = c.campaign
  WHERE instr(lower(c.name), lower(?)) > 0 ORDER BY c.name`;

interface Row {
  campaign: number;
  totals: string;
}

function standingOf(db: Database, row: Row, nowMs: number): Standing {
  const totals = JSON.parse(row.totals) as Totals;
  const { settings, plan } = termsAt(db, row.campaign, totals.step);
  bringToPresent({ settings, plan, totals }, nowMs);
  const { status, rounds, reward, position, budget, spent, overrun } = totals;
  const share = (units: number, i: number): number => (budget[i]! > 0 ? units / budget[i]! : 0);
  const paced = settings.resources.map(({ pace }) => pace);
  const gaps = spent.map((units, i) => (paced[i] ? share(units - plannedBy(plan, i, position), i) : 0));
  const worst = gaps.reduce(
    (best, gap, i) => (Math.abs(gap) > Math.abs(gaps[best]!) ? i : best),
    Math.max(0, paced.indexOf(true)),
  );
  const over = overrun.some((units) => units > 0);
  return {
    campaign: settings.id,
    status,
    rounds,
    reward,
    resource: settings.resources[worst]!.name,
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
  const all = Array.from(statement<Row>(db, STANDINGS).iterate(containing), (row) => standingOf(db, row, nowMs));
  all.sort((a, b) => urgency(b) - urgency(a) || Math.abs(b.gap) - Math.abs(a.gap));
  const campaigns = all.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE);
  return { total: all.length, offPlan: all.filter(({ offPlan }) => offPlan).length, page, campaigns };
}
