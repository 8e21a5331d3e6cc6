/** How each target stands, from what is known of a period. The summary, the alerts and comparisons share it. */
import { figure } from '@paceline/messages';
import type { Aims, Resource } from '@paceline/schemas';
import { unitsPerWhole } from './amounts.ts';

/** Rewards are floats, so a sum that is on its target may miss it in the last bits. */
const ROUNDING = 1e-12;

/** Amounts are in the user's units. */
export interface TargetFigure {
  target: 'costPerReward' | 'meanReward' | 'min';
  /** For the minimums of a cap's keys, taken together. */
  cap?: string;
  resource?: string;
  aim: number;
  value: number | null;
  met: boolean | null;
  /** Why either of those is null. */
  reason?: string;
}

/** Amounts are in units. */
export interface Achieved {
  requests: number;
  /** Null if nothing is known of it. */
  reward: number | null;
  /** The least and the most that it may turn out to be, and why they differ. */
  range?: { low: number; high: number; reason: string };
  spent: readonly number[];
  held?: readonly number[];
  isOver: boolean;
}

const UNDER_WAY = 'it is still under way';
const HELD = 'some holds are still open';

function verdict(atWorst: boolean, atBest: boolean, reason: string): Pick<TargetFigure, 'met' | 'reason'> {
  return atWorst === atBest ? { met: atBest } : { met: null, reason };
}

/** A minimum is met as soon as it is spent, and missed once its time is over and no open hold could make it good. */
export function minimumVerdict(
  min: number,
  spent: number,
  held: number,
  isOver: boolean,
): Pick<TargetFigure, 'met' | 'reason'> {
  return verdict(spent >= min, !isOver || spent + held >= min, isOver ? HELD : UNDER_WAY);
}

export function targetFigures(resources: readonly Resource[], aims: Aims, achieved: Achieved): TargetFigure[] {
  const { requests, reward, range, spent, held = [], isOver } = achieved;
  const [low, high] = [range?.low ?? reward ?? 0, range?.high ?? reward ?? Infinity];
  const doubt = range?.reason ?? (reward === null ? 'no reward is known' : HELD);
  const ratio = (atWorst: boolean, atBest: boolean): Pick<TargetFigure, 'met' | 'reason'> =>
    isOver ? verdict(atWorst, atBest, doubt) : { met: null, reason: UNDER_WAY };
  const covers = (earned: number, needed: number): boolean => earned >= needed * (1 - ROUNDING);
  const figures: TargetFigure[] = [];
  resources.forEach(({ name: resource, decimals }, i) => {
    const [most, scale] = [aims.costPerReward[i] ?? 0, unitsPerWhole(decimals)];
    if (most === 0) return;
    figures.push({
      ...{ target: 'costPerReward', resource, aim: Number((most / scale).toPrecision(15)) },
      value: reward ? spent[i]! / scale / reward : null,
      ...ratio(covers(low, (spent[i]! + (held[i] ?? 0)) / most), covers(high, spent[i]! / most)),
      ...(!reward && { reason: reward === null ? doubt : 'nothing has been earned' }),
    });
  });
  const { meanReward: aim } = aims;
  if (aim > 0 && requests === 0)
    figures.push({ target: 'meanReward', aim, value: null, met: null, reason: 'no request has come' });
  else if (aim > 0) {
    figures.push({
      ...{ target: 'meanReward', aim, value: reward === null ? null : reward / requests },
      ...ratio(covers(low, aim * requests), covers(high, aim * requests)),
      ...(reward === null && { reason: doubt }),
    });
  }
  resources.forEach(({ name: resource, decimals }, i) => {
    const [min, scale] = [aims.min[i] ?? 0, unitsPerWhole(decimals)];
    if (min === 0) return;
    const met = minimumVerdict(min, spent[i]!, held[i] ?? 0, isOver);
    figures.push({ target: 'min', resource, aim: min / scale, value: spent[i]! / scale, ...met });
  });
  return figures;
}

/** Such as "usd per reward" or "min of advertiser". */
export function targetName({ target, cap, resource }: TargetFigure): string {
  if (target === 'min') return `min of ${cap ?? resource}`;
  return target === 'meanReward' ? 'mean reward' : `${resource} per reward`;
}

/** Such as "at most 2.5". */
export function aimText({ target, aim }: TargetFigure): string {
  return `${target === 'costPerReward' ? 'at most' : 'at least'} ${aim.toLocaleString('en-US', { maximumSignificantDigits: 15 })}`;
}

/** With enough digits to tell it from its aim. */
export function valueText({ value, aim }: Pick<TargetFigure, 'value' | 'aim'>): string {
  if (value === null) return 'unknown';
  return figure(value) === figure(aim)
    ? value.toLocaleString('en-US', { maximumSignificantDigits: 10 })
    : figure(value);
}
