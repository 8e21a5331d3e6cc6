/** What a campaign's periods and caps imply. */
import {
  BY_ACTION,
  countsAction,
  GRANTS,
  isPriced,
  isTimed,
  lengthOf,
  LIMITS,
  needsContext,
  startOf,
  traitsOf,
  windowAt,
} from '@paceline/campaign';
import { counted, figure } from '@paceline/messages';
import type { Cap, Settings } from '@paceline/schemas';
import { amountIn, amountOf, percent } from '../wording.ts';
import { type Finding, note, warning } from './finding.ts';

function carriedText(rollover: number | null): string {
  if (rollover === null) return 'All that is left is carried over.';
  return rollover === 0 ? 'Nothing is carried over.' : `Up to ${percent(rollover / 1e6)} of a budget is carried over.`;
}

export function periodFindings({ renewal }: Settings): Finding[] {
  if (!renewal) return [];
  const { unit, rounds, rollover, learned } = renewal;
  const renews = `The budgets renew every ${unit ?? counted(rounds!, 'round')}.`;
  const plan = learned ? ' Its plan is even, and later ones are fitted to the periods before them.' : '';
  return [note('periods', `${renews} ${carriedText(rollover)} These findings are for the first period.${plan}`)];
}

function windowText({ renewal }: Settings, { per, perMs, sliding }: Cap): string {
  if (per === 'open') return 'under way at once';
  if (perMs !== null) return `${sliding ? 'in any' : 'every'} ${counted(perMs / 1000, 'second')}`;
  if (per !== null) return per === 'ever' ? 'in all' : `each ${per}`;
  return renewal ? 'in each period' : 'over the horizon';
}

function describe(settings: Settings, cap: Cap): Finding {
  const { name, by, actions, overrides, max } = cap;
  const window = windowText(settings, cap);
  const keys = by.length > 0 ? ` for each ${by.join(' and ')}` : '';
  const own = overrides.length > 0 ? `, with ${counted(overrides.length, 'override')}` : '';
  const only = actions ? ` It counts only ${actions.join(', ')}.` : '';
  const order = isPriced(cap, settings) ? 'It is paced.' : 'It is first come, first served.';
  return note('caps', `${name} allows ${amountIn(settings, cap, max)}${keys} ${window}${own}.${only} ${order}`);
}

/** A grant holds its action's maxCost, so a smaller limit refuses it however little it would have cost. */
function tooSmall(settings: Settings, cap: Cap): Finding[] {
  const { holds, bids } = traitsOf(settings);
  const least = Math.min(...[cap, ...cap.overrides].map(({ max }) => max || Infinity));
  if (cap.resource === GRANTS || !holds || bids || cap.by.includes(BY_ACTION)) return [];
  const refused = settings.actions.filter(
    ({ name, maxCost }) => countsAction(cap, name) && maxCost[cap.resource]! > least,
  );
  if (refused.length === 0) return [];
  const shown = refused.slice(0, 3).map(({ name }) => name);
  const names = shown.join(', ') + (refused.length > 3 ? ' and others' : '');
  const found = `A limit of ${amountIn(settings, cap, least)} in ${cap.name} is below the maxCost of ${names}.`;
  return [warning('caps', `${found} Such an action is granted there only if the request states a lower maxCost.`)];
}

function windowsIn(settings: Settings, cap: Cap): number {
  const { edges, timeZone } = settings.horizon;
  if (cap.per === 'open') return Infinity;
  if (!isTimed(cap)) return 1;
  if (timeZone === null) return Infinity;
  const [start, end] = windowAt({ ...cap, sliding: false }, timeZone, startOf(settings), edges[0]!);
  if (settings.renewal) return lengthOf(settings.horizon) / (end - start);
  return Math.max(1, Math.ceil((edges.at(-1)! - start) / (end - start) - 0.05));
}

/** Warns of a cap on all spend that leaves part of the budget unspendable. */
function stranding(settings: Settings, cap: Cap): Finding[] {
  const resource = settings.resources[cap.resource];
  if (!resource?.pace || cap.by.length > 0 || cap.actions) return [];
  const most = cap.max * windowsIn(settings, cap);
  if (!(most < 0.95 * resource.budget)) return [];
  const share = `${percent(most / resource.budget)} of the budget`;
  return [warning('caps', `${cap.name} lets only about ${amountOf(resource, most)} be spent, which is ${share}.`)];
}

export function capFindings(settings: Settings): Finding[] {
  const { caps } = settings;
  const findings = caps.flatMap((cap) => [
    describe(settings, cap),
    ...tooSmall(settings, cap),
    ...stranding(settings, cap),
  ]);
  if (!caps.some(needsContext)) return findings;
  const limit = `The caps may count ${figure(LIMITS.liveKeys)} keys at once.`;
  return [...findings, note('caps', `${limit} Past that, a request with a new key is refused until a window ends.`)];
}
