/** Whether a campaign's targets, minimums and flights can be met, as far as its settings show. */
import {
  BY_ACTION,
  countsAction,
  endOf,
  GRANTS,
  hasTargets,
  ignoredTargets,
  isTimed,
  minimumsOf,
  openMs,
  openShare,
  overrideOf,
  type Plan,
  slotAt,
  spanOfKey,
  startOf,
  windowAt,
} from '@paceline/campaign';
import { counted, figure, quote } from '@paceline/messages';
import type { Cap, Override, Settings } from '@paceline/schemas';
import { amountIn, amountOf } from '../wording.ts';
import { type Finding, note, warning } from './finding.ts';

const KEYS_NAMED = 3;
/** A cap with more windows than this in a period is not checked against the minimums. */
const MOST_WINDOWS = 10_000;

/** The least that must be delivered in the first period. `cap` is null for a resource's own minimum. */
interface Owed {
  what: string;
  resource: number;
  amount: number;
  cap: Cap | null;
  keys: Map<string, number>;
}

function named(keys: readonly string[]): string {
  const more = keys.length > KEYS_NAMED ? ` and ${figure(keys.length - KEYS_NAMED)} more` : '';
  return keys.slice(0, KEYS_NAMED).map(quote).join(', ') + more;
}

/** Those of the first period. Null if the settings do not show them. */
function windowsOf(settings: Settings, cap: Cap): { start: number; end: number }[] | null {
  const { edges, timeZone } = settings.horizon;
  if (cap.per === 'open') return null;
  if (!isTimed(cap)) return [{ start: edges[0]!, end: edges.at(-1)! }];
  if (timeZone === null) return null;
  const windows = [];
  for (let at = edges[0]!; at < edges.at(-1)!; at = windows.at(-1)!.end) {
    if (windows.length === MOST_WINDOWS) return null;
    const [start, end] = windowAt({ ...cap, sliding: false }, timeZone, startOf(settings), at);
    windows.push({ start, end });
  }
  return windows;
}

/** The share of a key's open time, in each of its windows, that lies in the first period. */
function sharesOf(
  settings: Settings,
  cap: Cap,
  flight: Override['flight'],
  windows: ReturnType<typeof windowsOf>,
): number[] {
  const { edges } = settings.horizon;
  return (windows ?? []).map(
    (window) => openShare(settings, flight, spanOfKey(settings, cap, flight, window), [edges[0]!, edges.at(-1)!]) || 0,
  );
}

const sum = (values: Iterable<number>): number => [...values].reduce((total, value) => total + value, 0);

/** A key's minimum counts in proportion to its open time in the period, since it is paced. */
function owedIn(settings: Settings): Owed[] {
  const { aims, resources, caps } = settings;
  const own = resources.map(({ name }, resource) => ({
    what: `The min of ${name} is`,
    resource,
    amount: aims?.min[resource] ?? 0,
    cap: null,
    keys: new Map<string, number>(),
  }));
  const ofKeys = caps
    .filter((cap) => minimumsOf(cap).length > 0)
    .map((cap) => {
      const windows = windowsOf(settings, cap);
      const keys = new Map(
        minimumsOf(cap).map(({ key, min, flight }) => [
          key,
          windows ? min * sum(sharesOf(settings, cap, flight, windows)) : min,
        ]),
      );
      return {
        what: `The minimums of the keys of ${cap.name} add up to`,
        resource: cap.resource,
        amount: sum(keys.values()),
        cap,
        keys,
      };
    });
  return [...own, ...ofKeys].filter(({ amount }) => amount > 0);
}

/** The most that a key may have in the first period. */
function allowance(settings: Settings, cap: Cap): (own: Pick<Override, 'max' | 'flight'>) => number {
  const windows = windowsOf(settings, cap);
  const always = windows ? windows.length : Infinity;
  return ({ max, flight }) =>
    max && max * (flight && windows ? sharesOf(settings, cap, flight, windows).filter(Boolean).length : always);
}

/** Whether everything that goes towards a minimum counts against a cap too. */
function covers(settings: Settings, cap: Cap, owed: Owed): boolean {
  if (cap.skipsMissing && cap.by.join() !== owed.cap?.by.join()) return false;
  if (cap.actions === null) return true;
  const isByAction = owed.cap?.by.join() === BY_ACTION;
  const actions = isByAction ? [...owed.keys.keys()] : (owed.cap?.actions ?? settings.actions.map(({ name }) => name));
  return actions.length > 0 && actions.every((action) => countsAction(cap, action));
}

function againstCap(settings: Settings, owed: Owed, cap: Cap): string[] {
  if (cap === owed.cap || cap.resource !== owed.resource || !covers(settings, cap, owed)) return [];
  const most = allowance(settings, cap);
  if (owed.cap?.by.join() === cap.by.join()) {
    const over = [...owed.keys].filter(
      ([key, amount]) => amount > most(overrideOf(cap, key) ?? { max: cap.max, flight: null }),
    );
    return over.length > 0
      ? [`${cap.name} allows less than the min that ${owed.cap.name} gives ${named(over.map(([key]) => key))}.`]
      : [];
  }
  const isListed = cap.by.join() === BY_ACTION && settings.actions.length > 0;
  const others = cap.by.length === 0 ? 1 : isListed ? settings.actions.length - cap.overrides.length : Infinity;
  const total =
    sum(cap.overrides.map(most)) + (cap.max && others > 0 ? others * most({ max: cap.max, flight: null }) : 0);
  if (owed.amount <= total) return [];
  return [
    `${owed.what} ${amountIn(settings, owed, owed.amount)}, but ${cap.name} allows only ${amountIn(settings, cap, total)}.`,
  ];
}

function shortfalls(settings: Settings, owed: Owed): string[] {
  const { resources, horizon, aims, maxReward } = settings;
  const resource = resources[owed.resource];
  const claim = `${owed.what} ${amountIn(settings, owed, owed.amount)}`;
  const rounds = `${counted(horizon.rounds, 'round')}${horizon.timeZone === null ? '' : ', as expected,'}`;
  const byRounds = horizon.rounds * (owed.resource === GRANTS ? 1 : resource!.maxCost);
  const byTarget = (aims?.costPerReward[owed.resource] || Infinity) * maxReward * horizon.rounds;
  return [
    ...(resource && owed.amount > resource.budget * (1 + 1e-12)
      ? [`${claim}, which is more than the budget of ${amountOf(resource, resource.budget)}.`]
      : []),
    ...(owed.amount > byRounds
      ? [`${claim}, but ${rounds} can deliver only ${amountIn(settings, owed, byRounds)}.`]
      : []),
    ...(owed.amount > byTarget ? [`${claim}, which no reward could pay for within costPerReward.`] : []),
    ...settings.caps.flatMap((cap) => againstCap(settings, owed, cap)),
  ];
}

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

function flightFindings(settings: Settings, plan: Plan, cap: Cap): Finding[] {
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
    warning('flights', `${cap.name} has ${counted(keys.length, 'flight')} ${why}: ${named(keys)}.`),
  );
}

export function targetFindings(settings: Settings, plan: Plan): Finding[] {
  const flights = settings.caps.flatMap((cap) => flightFindings(settings, plan, cap));
  if (!hasTargets(settings)) return flights;
  const owed = owedIn(settings);
  const problems = [...ignoredTargets(settings), ...owed.flatMap((each) => shortfalls(settings, each))];
  const fine = `${owed.length > 0 ? 'The budgets and caps have room for the minimums. ' : ''}Whether the traffic allows the targets takes a log: replay one.`;
  return [
    ...(problems.length > 0 ? problems.map((text) => warning('targets', text)) : [note('targets', fine)]),
    ...flights,
  ];
}
