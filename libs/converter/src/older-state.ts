/** What release 0.2.0 saved, as far as the converter looks inside it, and that as books of format 3. */
import { type LoadedCampaign, resolveMemory } from '@paceline/campaign';
import type { SavedLoop } from '@paceline/engine';
import type { Cap, Settings } from '@paceline/schemas';
import {
  capBookOf,
  type OlderCapBook,
  type OlderRounds,
  requestsOf,
  type Table,
  tablesOf,
  USUAL_WINDOW,
} from './older-memory.ts';
import { moneyOf } from './older-money.ts';

type Of<Service extends keyof SavedLoop> = Service extends 'primal'
  ? SavedLoop['primal']['campaigns'][number]
  : Extract<SavedLoop[Service], unknown[]>[number];
type Ruled = Settings & { rules: number };
type Facts = Of<'primal'>['facts'];
type Windows = NonNullable<Facts['windows']>;
type Window = Windows['byCap'] extends Map<string, infer Value> ? Value : never;

interface PrimalCampaign {
  facts: Omit<Facts, 'settings' | 'windows'> & {
    settings: Ruled;
    windows?: Omit<Windows, 'byCap'> & { byCap: Map<string, Window & { prices?: unknown; arrivals?: unknown }> };
    opening?: unknown;
    arrivals?: unknown;
    planner?: unknown;
  };
  requests: Table;
  lag: { waiting: { items: { update: object }[] } };
  learner: unknown;
}

export interface PrimalState {
  proposed: number;
  campaigns: PrimalCampaign[];
  tombstones: Map<string, [openId: string, fingerprint: string, rules: number]>;
}

export type LedgerState = {
  books: Omit<Of<'ledger'>['books'], 'remainder' | 'hours' | 'forgottenAt' | 'rewardsThrough'> & {
    settings: Ruled;
    fallbackCosts?: unknown;
    bills?: { byId: Map<string, [number: number, time: number | null, ...cost: number[]]> };
  };
  rounds: OlderRounds;
  caps?: OlderCapBook;
}[];

export type DualState = {
  pace: Of<'dual'>['pace'] & { settings: Ruled };
  learner: unknown;
  open: unknown;
  lessons: unknown;
  caps?: { book: OlderCapBook };
}[];

function withoutRules<Value extends object>(value: Value): Value {
  const { rules: _, ...rest } = value as Value & { rules?: unknown };
  return rest as Value;
}

function capOf(cap: Cap): Cap {
  const overrides = cap.overrides.map(({ key, max }) => ({
    key,
    max,
    min: 0,
    paced: false,
    flight: null,
    takesMax: false,
  }));
  return { ...cap, overrides, skipsMissing: false, sliding: false };
}

/** A campaign that states no limits on its memory gets today's. */
function termsOf({ document, settings }: LoadedCampaign): LoadedCampaign {
  const caps = settings.caps.map(capOf);
  return {
    document: withoutRules(document),
    settings: {
      ...withoutRules(settings),
      ...resolveMemory(document),
      caps,
      slack: null,
      aims: null,
      silentTimeoutMs: null,
      addedResources: 0,
    },
  };
}

/** No later release knows the adaptive preset's tags, so its learners begin again. */
function tagOf({ preset, rules }: Ruled): string {
  return `${preset} ${preset === 'adaptive' ? rules : 1}`;
}

/** Keys are priced anew, so the updates that still wait say nothing of them. */
function withoutKeys({ waiting, ...rest }: PrimalCampaign['lag']): PrimalCampaign['lag'] {
  const items = waiting.items.map((each) => ({ ...each, update: { ...each.update, keys: null, turnover: null } }));
  return { ...rest, waiting: { ...waiting, items } };
}

function primalCampaign(
  { facts: older, requests, lag, learner }: PrimalCampaign,
  { rounds }: LedgerState[number],
): Of<'primal'> {
  const { settings, standing, windows, opening = null, arrivals = null, planner, prices, ...rest } = older;
  const byCap = [...(windows?.byCap ?? [])];
  const arrivalsByCap = new Map(byCap.flatMap(([cap, window]) => (window.arrivals ? [[cap, window.arrivals]] : [])));
  const facts: Facts = {
    ...rest,
    ...termsOf(older),
    standing: standing && termsOf(standing),
    windows: windows && {
      ...windows,
      byCap: new Map(
        byCap.map(([cap, { prices: _, arrivals: __, ...window }]) => [
          cap,
          { ...USUAL_WINDOW, ...window, counts: capOf(window.counts) },
        ]),
      ),
    },
    prices: settings.resources.map(({ startPrice }, resource) => prices[resource] ?? startPrice ?? 0),
  };
  return {
    facts,
    requests: requestsOf(requests, rounds, settings),
    learned: {
      [tagOf(settings)]: { learner, lag: withoutKeys(lag), opening },
      'plan 1': planner,
      'fallback 1': { requests: 0, servable: 0, period: arrivals, byCap: arrivalsByCap },
    },
  };
}

function ledgerCampaign({ books: older, rounds, caps }: LedgerState[number], primal: PrimalCampaign): Of<'ledger'> {
  const { fallbackCosts, bills, ...rest } = older;
  const { settings } = termsOf({ document: primal.facts.document, settings: older.settings });
  const { forgottenAt, ...tables } = tablesOf(rounds, primal.requests, caps, bills?.byId, older.settings, older.clock);
  const { past, ...money } = moneyOf(older, rounds);
  const memory = { forgottenAt, heardAt: older.clock, rewardsThrough: rounds.table.dropped };
  return {
    books: { ...rest, settings, ...money, ...memory },
    ...tables,
    past,
    caps: caps && capBookOf(caps),
    learned: { 'fallback 1': fallbackCosts },
  };
}

function dualCampaign(
  { pace, learner, open, lessons, caps }: DualState[number],
  { facts }: PrimalCampaign,
): Of<'dual'> {
  return {
    pace: {
      ...pace,
      roundsBefore: 0,
      earned: 0,
      hoped: 0,
      settings: termsOf({ document: facts.document, settings: pace.settings }).settings,
    },
    prices: facts.prices,
    caps: caps && capBookOf(caps.book),
    learned: {
      [tagOf(pace.settings)]: { learner, open, lessons, takeover: null },
    },
  };
}

/** All three must stand at the same command, with every price absorbed. */
export function asFormat3(primal: PrimalState, ledger: LedgerState, dual: DualState): SavedLoop {
  const { proposed, campaigns, tombstones } = primal;
  const byId = new Map(campaigns.map((each) => [each.facts.settings.id, each]));
  const booksById = new Map(ledger.map((each) => [each.books.settings.id, each]));
  return {
    primal: {
      proposed,
      absorbed: proposed,
      campaigns: campaigns.map((each) => primalCampaign(each, booksById.get(each.facts.settings.id)!)),
      tombstones: new Map(Array.from(tombstones, ([campaign, [id, fingerprint]]) => [campaign, [id, fingerprint]])),
    },
    ledger: ledger.map((each) => ledgerCampaign(each, byId.get(each.books.settings.id)!)),
    dual: dual.map((each) => dualCampaign(each, byId.get(each.pace.settings.id)!)),
  };
}
