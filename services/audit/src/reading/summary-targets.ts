/** What a summary says of targets and minimums, period by period. */
import {
  aimText,
  endOf,
  isTimed,
  minimumsOf,
  minimumVerdict,
  type TargetFigure,
  targetFigures,
  targetName,
  unitsPerWhole,
  valueText,
} from '@paceline/campaign';
import { counted, quote } from '@paceline/messages';
import type { Cap, Settings } from '@paceline/schemas';
import type { Database } from '../store/database.ts';
import { latestWindow, periodsBetween, statement, type StoredCampaign, termsAt } from '../store/lookups.ts';
import { originOf } from '../store/origins.ts';
import { achievedIn, endedPursued, presentPursued, type Pursued } from '../targets/achieved.ts';
import { goesByTime, hasOpenTime, type KeyDue, keysDue, type Window } from '../targets/key-spans.ts';

const LATEST_PERIODS = 36;
const KEYS_LISTED = 10;
/** A cap's latest windows in a period are read, up to this many of windows × keys. */
const MOST_SPANS = 100_000;

const LACKS_WINDOWS = 'this file began at a checkpoint, and may lack earlier windows';

const WINDOWS = `SELECT number, start_time AS start, end_time AS end FROM cap_windows
  WHERE campaign = @campaign AND cap = @cap AND number > 0 AND kind <> 'flights'
    AND coalesce(period = @period, iif(@byTime, end_time > @from AND start_time < @to, after_round >= @from AND after_round < @to), TRUE)
  ORDER BY number DESC LIMIT @most`;
const ACCOUNT = 'SELECT spent, held FROM cap_totals WHERE campaign = ? AND number = ? AND key = ?';

interface KeyFigure extends Pick<TargetFigure, 'aim' | 'met'> {
  key: string;
  value: number;
  /** Where its window or flight ends at a time. */
  endsAt?: string;
}

export interface TargetResult extends TargetFigure {
  period: number;
  /** For a cap: how many keys have a minimum, counting each window apart, and how many ended short. */
  keys?: number;
  short?: number;
  /** Those that ended short, and then those still under way, each with the most missing first. */
  shortest?: KeyFigure[];
}

interface Period {
  number: number;
  settings: Settings;
  pursued: Pursued | undefined;
  isPresent: boolean;
  /** It had no command. */
  isSkipped: boolean;
}

/** A key counts in the period in which its time ends, and in the present one while it is under way. */
function keysIn(
  db: Database,
  campaign: StoredCampaign,
  { number, settings, isPresent, isSkipped }: Period,
  cap: Cap,
): KeyDue[] {
  const { edges, timeZone } = settings.horizon;
  const [from, to] = [edges[0]!, edges.at(-1)!];
  const most = isTimed(cap) ? Math.ceil(MOST_SPANS / minimumsOf(cap).length) : 1;
  const span = {
    period: number,
    byTime: Number(timeZone !== null),
    from: cap.per === 'ever' && !timeZone ? 0 : from,
    to,
  };
  const windows = statement<Window>(db, WINDOWS).all({ campaign: campaign.key, cap: cap.name, ...span, most });
  // A period with no command began no window, but a flight may have ended in it.
  if (isSkipped && !isTimed(cap)) windows.push({ number: 0, start: null, end: null });
  const flights = latestWindow(db, campaign.key, cap.name, true)?.number;
  const isInside = ({ span: [start, end] }: KeyDue): boolean =>
    (timeZone === null && isTimed(cap)) || (end > from && (end <= to || (isPresent && start < to)));
  return windows
    .flatMap((window) => keysDue(settings, cap, window, flights))
    .filter((due) => isInside(due) && hasOpenTime(settings, due));
}

function capResult(db: Database, campaign: StoredCampaign, period: Period, cap: Cap): TargetResult[] {
  const { totals } = campaign;
  const { name: resource, decimals = 0 } = period.settings.resources[cap.resource] ?? {};
  const [scale, byTime] = [unitsPerWhole(decimals), goesByTime(period.settings, cap)];
  const hasStopped = totals.status === 'closed' || totals.position >= endOf(campaign.settings);
  const keys = keysIn(db, campaign, period, cap).map(({ own: { key, min }, window, span: [, end] }) => {
    const [spent, held] = statement<[number, number]>(db, ACCOUNT).raw().get(campaign.key, window, key) ?? [0, 0];
    const hasEnded = hasStopped || ((byTime ? totals.time : totals.position) ?? -Infinity) >= end;
    return { key, min, spent, end, ...minimumVerdict(min, spent, held, hasEnded) };
  });
  if (keys.length === 0) return [];
  const unmet = keys.filter(({ met }) => !met);
  unmet.sort((a, b) => Number(a.met === null) - Number(b.met === null) || b.min - b.spent - (a.min - a.spent));
  const isPartial = isTimed(cap) && period.number <= (originOf(db, campaign.key)?.period ?? 0);
  const { met, reason } = unmet[0] ?? (isPartial ? { met: null, reason: LACKS_WINDOWS } : { met: true });
  const shortest = unmet.slice(0, KEYS_LISTED).map(({ key, min, spent, end, met }) => ({
    ...{ key, aim: min / scale, value: spent / scale, met },
    ...(byTime && { endsAt: new Date(end).toISOString() }),
  }));
  return [
    {
      ...{ period: period.number, target: 'min', cap: cap.name, ...(resource && { resource }) },
      aim: keys.reduce((sum, { min }) => sum + min, 0) / scale,
      value: keys.reduce((sum, { min, spent }) => sum + Math.min(min, spent), 0) / scale,
      ...{ met, ...(reason && { reason }) },
      ...{ keys: keys.length, short: unmet.filter((each) => each.met === false).length, shortest },
    },
  ];
}

/** Oldest first. Undefined for a campaign that has never had a target. */
export function targetsOf(db: Database, campaign: StoredCampaign): TargetResult[] | undefined {
  const { key, settings, totals } = campaign;
  if (!totals.watch) return undefined;
  const number = totals.period?.number ?? 1;
  const periods = periodsBetween(db, key, number - LATEST_PERIODS + 1, number - 1).map((ended): Period => {
    const then = totals.watch!.keys ? termsAt(db, key, ended.endStep - 1).settings : settings;
    // A period with no command has the terms of the one before it, and no window.
    const horizon = { ...then.horizon, edges: [ended.start, ended.end] };
    return {
      number: ended.number,
      settings: { ...then, horizon },
      pursued: endedPursued(ended),
      isPresent: false,
      isSkipped: ended.slots === 0,
    };
  });
  periods.push({ number, settings, pursued: presentPursued(campaign), isPresent: true, isSkipped: false });
  return periods.flatMap((period) => {
    const { pursued, settings: own } = period;
    const figures = pursued ? targetFigures(own.resources, pursued.pursuit.aims, achievedIn(campaign, pursued)) : [];
    return [
      ...figures.map((figure) => ({ period: period.number, ...figure })),
      ...own.caps.flatMap((cap) => (minimumsOf(cap).length > 0 ? capResult(db, campaign, period, cap) : [])),
    ];
  });
}

function resultText(result: TargetResult): string {
  const { met, reason, keys, short, shortest = [] } = result;
  const verdict = met === null ? `not known yet, since ${reason}` : met ? 'met' : 'missed';
  const [worst] = shortest;
  const by = short ? ` by ${short} of ${counted(keys!, 'key')}, most by ${quote(worst!.key)}` : '';
  return `${targetName(result)}: ${valueText(result)}, for ${aimText(result)}; ${verdict}${by}`;
}

/** The latest period's, and then a line for each target that an earlier one missed. */
export function targetLines(targets: readonly TargetResult[], latest: number): string[] {
  const missed = new Map<string, number[]>();
  for (const result of targets) {
    if (result.period < latest && result.met === false)
      missed.set(targetName(result), [...(missed.get(targetName(result)) ?? []), result.period]);
  }
  return [
    ...targets.filter(({ period }) => period === latest).map(resultText),
    ...[...missed].map(
      ([name, periods]) => `${name}: missed in ${periods.length > 1 ? 'periods' : 'period'} ${periods.join(', ')}`,
    ),
  ];
}
