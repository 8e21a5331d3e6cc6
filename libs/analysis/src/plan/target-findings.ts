/** Whether a campaign's targets and minimums can be met, as far as its settings show. */
import {
  BY_ACTION,
  countsAction,
  GRANTS,
  hasTargets,
  ignoredTargets,
  isTimed,
  minimumsOf,
  openShare,
  overrideOf,
  spanOfKey,
  startOf,
  windowAt,
} from '@paceline/campaign';
import { sum } from '@paceline/learners';
import { counted } from '@paceline/messages';
import type { Cap, Override, Settings } from '@paceline/schemas';
import { amountIn, amountOf, someKeys } from '../wording.ts';
import { type Finding, note, warning } from './finding.ts';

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

/** A cap's windows in the first period. Null if the settings do not show them. */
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
        amount: sum([...keys.values()]),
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
      ? [`${cap.name} allows less than the min that ${owed.cap.name} gives ${someKeys(over.map(([key]) => key))}.`]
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

export function targetFindings(settings: Settings): Finding[] {
  if (!hasTargets(settings)) return [];
  const owed = owedIn(settings);
  const problems = [...ignoredTargets(settings), ...owed.flatMap((each) => shortfalls(settings, each))];
  const fine = `${owed.length > 0 ? 'The budgets and caps have room for the minimums. ' : ''}Whether the traffic allows the targets takes a log: replay one.`;
  return problems.length > 0 ? problems.map((text) => warning('targets', text)) : [note('targets', fine)];
}
