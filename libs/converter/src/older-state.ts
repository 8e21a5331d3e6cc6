/** What release 0.2.0 saved, as far as the converter looks inside it, and that as books of format 3. */
import { type LoadedCampaign, traitsOf } from '@paceline/campaign';
import type { SavedLoop } from '@paceline/engine';
import type { Settings } from '@paceline/schemas';

type Of<Service extends keyof SavedLoop> = Service extends 'primal'
  ? SavedLoop['primal']['campaigns'][number]
  : Extract<SavedLoop[Service], unknown[]>[number];
type Ruled = Settings & { rules: number };
type Table = NonNullable<Of<'primal'>['requests']>;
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
  lag: unknown;
  learner: unknown;
}

export interface PrimalState {
  proposed: number;
  campaigns: PrimalCampaign[];
  tombstones: Map<string, [openId: string, fingerprint: string, rules: number]>;
}

export type LedgerState = (Omit<Of<'ledger'>, 'books'> & {
  books: Of<'ledger'>['books'] & { settings: Ruled; fallbackCosts?: unknown };
})[];

export type DualState = {
  pace: Of<'dual'>['pace'] & { settings: Ruled };
  learner: unknown;
  open: unknown;
  lessons: unknown;
  caps?: { book: Of<'dual'>['caps']; unsent: unknown; holds: unknown };
}[];

function withoutRules<Value extends object>(value: Value): Value {
  const { rules: _, ...rest } = value as Value & { rules?: unknown };
  return rest as Value;
}

function termsOf({ document, settings }: LoadedCampaign): LoadedCampaign {
  return { document: withoutRules(document), settings: withoutRules(settings) };
}

/** The adaptive preset had other learners under rules 1. No release knows their tag, so those begin again. */
function tagOf({ preset, rules }: Ruled): string {
  return `${preset} ${preset === 'adaptive' ? rules : 1}`;
}

/** A row of rules 1 has no news and no keying. Where there are holds its content was hashed otherwise, so any matches. */
function widened({ dropped, numbers, texts }: Table, settings: Settings): Table {
  const row = (_: string, at: number): number[] => {
    const [time, content] = numbers.subarray(3 * at);
    return [time!, traitsOf(settings).holds ? NaN : content!, 0, 0];
  };
  return { dropped, numbers: Float64Array.from(texts.flatMap(row)), texts: texts.flatMap((id) => [id, '']) };
}

function primalCampaign({ facts: older, requests, lag, learner }: PrimalCampaign): Of<'primal'> {
  const { settings, standing, windows, opening = null, arrivals = null, planner, prices, ...rest } = older;
  const byCap = [...(windows?.byCap ?? [])];
  const learnedOf = (part: 'prices' | 'arrivals'): Map<string, unknown> =>
    new Map(byCap.flatMap(([cap, window]) => (window[part] ? [[cap, window[part]]] : [])));
  const facts: Facts = {
    ...rest,
    ...termsOf(older),
    standing: standing && termsOf(standing),
    windows: windows && {
      ...windows,
      byCap: new Map(byCap.map(([cap, { prices: _, arrivals: __, ...window }]) => [cap, window])),
    },
    prices: settings.resources.map(({ startPrice }, resource) => prices[resource] ?? startPrice ?? 0),
  };
  return {
    facts,
    requests: settings.rules === 1 ? widened(requests, settings) : requests,
    learned: {
      [tagOf(settings)]: { learner, lag, opening },
      'plan 1': planner,
      'keys 1': learnedOf('prices'),
      'fallback 1': { period: arrivals, byCap: learnedOf('arrivals') },
    },
  };
}

/** Rules 1 rejected a cost for a forgotten id, and so kept no bills. Without them, a repeat could now be booked again. */
function billsOf({ books, rounds }: LedgerState[number], { texts: ids }: Table): Of<'ledger'>['books']['bills'] {
  const resources = books.accounts.length;
  const width = 7 + 2 * resources;
  const bills: NonNullable<Of<'ledger'>['books']['bills']> = { byId: new Map(), count: 0, sweepAt: 0 };
  ids.forEach((id, row) => {
    const cost = rounds!.table.numbers.subarray((row + 1) * width - resources, (row + 1) * width);
    if (cost.some((units) => units > 0)) bills.byId.set(id, [++bills.count, books.clock, ...cost]);
  });
  return bills;
}

function ledgerCampaign(older: LedgerState[number], { requests }: PrimalCampaign): Of<'ledger'> {
  const { settings, fallbackCosts, ...rest } = older.books;
  const lacksBills = settings.rules === 1 && traitsOf(settings).holds && settings.onTimeout === 'release';
  const books = { ...rest, settings: withoutRules(settings), ...(lacksBills && { bills: billsOf(older, requests) }) };
  return { ...older, books, learned: { 'fallback 1': fallbackCosts } };
}

function dualCampaign(
  { pace, learner, open, lessons, caps }: DualState[number],
  { facts }: PrimalCampaign,
): Of<'dual'> {
  return {
    pace: { ...pace, settings: withoutRules(pace.settings) },
    prices: facts.prices,
    caps: caps?.book,
    learned: {
      [tagOf(pace.settings)]: { learner, open, lessons, takeover: null },
      'keys 1': caps && { unsent: caps.unsent, holds: caps.holds },
    },
  };
}

/** All three must stand at the same command, with every price absorbed. */
export function asFormat3(primal: PrimalState, ledger: LedgerState, dual: DualState): SavedLoop {
  const { proposed, campaigns, tombstones } = primal;
  const byId = new Map(campaigns.map((each) => [each.facts.settings.id, each]));
  return {
    primal: {
      proposed,
      absorbed: proposed,
      campaigns: campaigns.map(primalCampaign),
      tombstones: new Map(Array.from(tombstones, ([campaign, [id, fingerprint]]) => [campaign, [id, fingerprint]])),
    },
    ledger: ledger.map((each) => ledgerCampaign(each, byId.get(each.books.settings.id)!)),
    dual: dual.map((each) => dualCampaign(each, byId.get(each.pace.settings.id)!)),
  };
}
