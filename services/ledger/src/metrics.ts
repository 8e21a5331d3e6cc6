/** What the ledger knows that an operator wants: decisions, rejections, latency, holds, and spend against plan. */
import { LIMITS, plannedBy, positionOf, unitsPerWhole } from '@paceline/campaign';
import type { Ledger, LedgerCampaign } from '@paceline/engine';
import type { Published } from '@paceline/runtime';
import { counterBy, liveGauge, type Sample } from '@paceline/runtime/gauge';
import { type Posting, reasonText } from '@paceline/schemas';
import { Counter, Histogram, type Registry } from 'prom-client';
import { leaseMetrics } from './lease-metrics.ts';

/** Bounds the series that are named after users' campaigns. The gauges without such labels cover them all. */
const MAX_NAMED_BUDGETS = 200;

const LATENCY_BUCKETS = [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30];
const AMOUNTS = ['budget', 'planned', 'spent', 'held', 'overrun'] as const;

type Balance = Record<(typeof AMOUNTS)[number], number> & {
  campaign: string;
  resource: string;
  decimals: number;
  pace: boolean;
  period: number | null;
};

function balancesOf({ books: { settings, plan, accounts, clock }, rounds }: LedgerCampaign): Balance[] {
  // A plan over the broker's clock accrues while no command comes.
  const position = positionOf(settings, rounds.count, settings.clock === 'broker' ? Date.now() : clock);
  return settings.resources.map(({ name, decimals, pace }, resource) => {
    const { budget, spent, held, overrun } = accounts[resource]!;
    const planned = plannedBy(plan, resource, position);
    const period = settings.renewal?.period ?? null;
    return { campaign: settings.id, resource: name, decimals, pace, period, budget, planned, spent, held, overrun };
  });
}

/** An overrun comes first. Then a budget is the more urgent the further it is off its plan, or past 90% of a ceiling. */
function urgency({ budget, planned, spent, overrun, pace }: Balance): number {
  if (overrun > 0) return Number.MAX_VALUE;
  return budget > 0 ? (pace ? Math.abs(spent - planned) : Math.max(0, spent - 0.9 * budget)) / budget : 0;
}

/** The budgets that get series of their own, and how many do not. */
function named(campaigns: readonly LedgerCampaign[]): { balances: Balance[]; unnamed: number } {
  const all = campaigns.flatMap(balancesOf).sort((a, b) => urgency(b) - urgency(a));
  return { balances: all.slice(0, MAX_NAMED_BUDGETS), unnamed: Math.max(0, all.length - MAX_NAMED_BUDGETS) };
}

function* amountsOf(balances: readonly Balance[]): Iterable<Sample> {
  for (const balance of balances) {
    const { campaign, resource, decimals, pace } = balance;
    for (const kind of AMOUNTS)
      if (pace || kind !== 'planned') yield [{ campaign, resource, kind }, balance[kind] / unitsPerWhole(decimals)];
  }
}

/** A campaign is as far along as its most used resource, since the others need not bind. */
function planGaps(campaigns: readonly LedgerCampaign[]): Sample[] {
  let [ahead, behind] = [0, 0];
  for (const campaign of campaigns) {
    const funded = balancesOf(campaign).filter(({ budget, pace }) => pace && budget > 0);
    if (funded.length === 0) continue;
    const gap = Math.max(...funded.map(({ spent, planned, budget }) => (spent - planned) / budget));
    [ahead, behind] = [Math.max(ahead, gap), Math.max(behind, -gap)];
  }
  return [
    [{ direction: 'ahead' }, ahead],
    [{ direction: 'behind' }, behind],
  ];
}

/** Registers the metrics of the ledgers held by partition, and gives the function to tell of what they publish. */
export function ledgerMetrics(
  registry: Registry,
  ledgers: ReadonlyMap<number, Ledger>,
): (published: Published<Posting>) => void {
  const all = (): LedgerCampaign[] => [...ledgers.values()].flatMap(({ campaigns }) => [...campaigns.values()]);
  const being = (...statuses: string[]): LedgerCampaign[] =>
    all().filter(({ books }) => statuses.includes(books.status));

  liveGauge(registry, 'paceline_campaigns', 'Campaigns on this instance.', ['status'], () =>
    ['running', 'paused', 'closed'].map((status) => [{ status }, being(status).length]),
  );
  liveGauge(registry, 'paceline_campaign_amount', "In the resource's own unit.", ['campaign', 'resource', 'kind'], () =>
    amountsOf(named(being('running', 'paused')).balances),
  );
  liveGauge(registry, 'paceline_unnamed_budgets', 'Budgets that paceline_campaign_amount leaves out.', [], () => [
    [{}, named(being('running', 'paused')).unnamed],
  ]);
  liveGauge(registry, 'paceline_plan_gap_ratio', 'The widest gap from plan, as a share of budget.', ['direction'], () =>
    planGaps(being('running')),
  );
  liveGauge(registry, 'paceline_overrun_campaigns', 'Campaigns whose reported costs passed a budget.', [], () => [
    [{}, all().filter(({ books }) => books.accounts.some(({ overrun }) => overrun > 0)).length],
  ]);
  liveGauge(registry, 'paceline_open_holds', 'Grants that wait for their cost.', [], () => [
    [{}, all().reduce((sum, { rounds }) => sum + rounds.openHolds, 0)],
  ]);

  liveGauge(registry, 'paceline_campaign_period', 'The period that a campaign which renews is in.', ['campaign'], () =>
    named(being('running', 'paused')).balances.flatMap(({ campaign, period }): Sample[] =>
      period === null ? [] : [[{ campaign }, period]],
    ),
  );
  liveGauge(registry, 'paceline_cap_keys', 'The keys that caps count in their present windows.', [], () => [
    [{}, all().reduce((sum, { caps }) => sum + (caps?.liveKeys ?? 0), 0)],
  ]);
  liveGauge(registry, 'paceline_cap_keys_ratio', 'The most keys in one campaign, as a share of the limit.', [], () => [
    [{}, all().reduce((most, { caps }) => Math.max(most, caps?.liveKeys ?? 0), 0) / LIMITS.liveKeys],
  ]);

  const countLeased = leaseMetrics(registry, all);
  const registers = [registry];
  const decided = counterBy(registry, 'paceline_decisions_total', 'Rounds decided.', 'reason', ['chosen', 'declined']);
  const rejected = counterBy(registry, 'paceline_rejections_total', 'Commands rejected.', 'code', ['wrong-partition']);
  const expired = new Counter({ name: 'paceline_hold_expiries_total', help: 'Times that holds timed out.', registers });
  const latency = new Histogram({
    name: 'paceline_decision_latency_seconds',
    help: "From a request's append to its decision's, for campaigns on the broker's clock.",
    buckets: LATENCY_BUCKETS,
    registers,
  });

  return ({ partition, outgoing }) => {
    const now = Date.now();
    const campaigns = ledgers.get(partition)?.campaigns;
    for (const { event } of outgoing) {
      for (const entry of event.entries) {
        if (entry.type === 'CommandRejected') rejected(entry.code);
        else if (entry.type === 'HoldsExpired') expired.inc();
        else if (entry.type === 'RoundDecided') {
          decided(reasonText(entry.reason));
          const live = campaigns?.get(event.campaign)?.books.settings.clock === 'broker';
          if (live) latency.observe(Math.max(0, now - event.time!) / 1000);
        } else countLeased(entry);
      }
    }
  };
}
