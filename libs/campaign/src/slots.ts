/** Turns a campaign file's horizon and plans into slots: shared edges, and a weight for each resource in each. */
import type { Horizon } from '@paceline/schemas';
import type { CampaignDocument, PlanDocument } from './document.ts';
import { SettingsError } from './settings-error.ts';
import { LIMITS } from './limits.ts';
import { checkTimeZone, HOUR_MS, localHour, parseMoment } from './time.ts';

const EVEN_SLOTS = 24;
type Path = (string | number)[];

interface Span {
  start: number;
  end: number;
  rounds: number;
  timeZone: string | null;
}
interface Slots {
  edges: number[];
  weights: number[];
}

export interface ResolvedSlots {
  horizon: Horizon;
  /** By resource, then slot. */
  weights: number[][];
}

function spanOf({ rounds, start, end, timeZone, expectedRounds }: CampaignDocument['horizon']): Span {
  if (rounds !== undefined) {
    if ((start ?? end ?? timeZone ?? expectedRounds) === undefined)
      return { start: 0, end: rounds, rounds, timeZone: null };
    throw new SettingsError(['horizon'], 'has both rounds and a clock; keep rounds, or start, end and expectedRounds');
  }
  if (start === undefined || end === undefined || expectedRounds === undefined) {
    throw new SettingsError(['horizon'], 'needs either rounds, or all of start, end and expectedRounds');
  }
  const zone = checkTimeZone(timeZone ?? 'UTC', ['horizon', 'timeZone']);
  const span = {
    start: parseMoment(start, zone, ['horizon', 'start']),
    end: parseMoment(end, zone, ['horizon', 'end']),
  };
  if (span.end <= span.start) throw new SettingsError(['horizon', 'end'], 'must come after the start');
  return { ...span, rounds: expectedRounds, timeZone: zone };
}

/** Round t is in slot ⌊S(t−1)/T⌋, so slot s begins once ⌈sT/S⌉ rounds are done. */
function equalEdges({ start, end }: Span, count: number): number[] {
  const [length, slots] = [BigInt(end - start), BigInt(count)];
  return Array.from({ length: count + 1 }, (_, slot) => start + Number((BigInt(slot) * length + slots - 1n) / slots));
}

function hourlySlots(span: Span, hours: number[], path: Path): Slots {
  if (span.timeZone === null) throw new SettingsError(path, 'needs a clock horizon; use weights over rounds');
  if (hours.length !== 24 && hours.length !== 168) {
    throw new SettingsError(path, `has ${hours.length} weights; give 24, or 168 from Monday`);
  }
  if (span.end - span.start >= LIMITS.slots * HOUR_MS) {
    throw new SettingsError(path, `would make more than ${LIMITS.slots} slots; shorten the horizon or use weights`);
  }
  const slots: Slots = { edges: [span.start], weights: [] };
  for (let from = span.start; from < span.end;) {
    const { ofWeek, leftMs } = localHour(from, span.timeZone);
    const to = Math.min(from + leftMs, span.end);
    slots.weights.push(hours[ofWeek % hours.length]! * ((to - from) / HOUR_MS));
    slots.edges.push(to);
    from = to;
  }
  return slots;
}

function statedEdges(span: Span, starts: (string | number)[], path: Path): number[] {
  const edges = starts.map((start, slot) => {
    if (span.timeZone !== null) return parseMoment(String(start), span.timeZone, [...path, slot]);
    if (typeof start === 'number') return start - 1;
    throw new SettingsError([...path, slot], 'must be a round number, since the horizon is in rounds');
  });
  if (edges[0] !== span.start) throw new SettingsError([...path, 0], 'the first slot must start when the horizon does');
  edges.push(span.end);
  const backwards = edges.findIndex((edge, slot) => slot > 0 && edge <= edges[slot - 1]!);
  if (backwards < 0) return edges;
  throw new SettingsError(
    [...path, backwards - 1],
    'must come before the next start, and before the end of the horizon',
  );
}

function slotsOf(span: Span, { weights, starts, hours, file }: Exclude<PlanDocument, 'even'>, path: Path): Slots {
  if (file !== undefined) {
    throw new SettingsError(
      [...path, 'file'],
      'only the paceline command reads plan files; send their weights instead',
    );
  }
  if (hours && !weights && !starts) return hourlySlots(span, hours, [...path, 'hours']);
  if (!weights || hours) throw new SettingsError(path, 'needs exactly one of weights, hours and file');
  if (starts) {
    if (starts.length === weights.length) return { edges: statedEdges(span, starts, [...path, 'starts']), weights };
    throw new SettingsError(
      [...path, 'starts'],
      `has ${starts.length} entries for ${weights.length} weights; give one each`,
    );
  }
  if (weights.length <= span.end - span.start) return { edges: equalEdges(span, weights.length), weights };
  throw new SettingsError([...path, 'weights'], 'has more slots than the horizon has room for; use fewer');
}

export function resolveSlots(document: CampaignDocument): ResolvedSlots {
  const span = spanOf(document.horizon);
  const resources = Object.entries(document.resources);
  let shared: number[] | undefined;
  let common: Slots | undefined;
  const stated = resources.map(([name, resource]) => {
    const plan = resource.plan ?? document.plan ?? 'even';
    if (plan === 'even') return null;
    const path = resource.plan ? ['resources', name, 'plan'] : ['plan'];
    const { edges, weights } = resource.plan ? slotsOf(span, plan, path) : (common ??= slotsOf(span, plan, path));
    if (weights.length * resources.length > LIMITS.planEntries) {
      throw new SettingsError(path, `slots times resources is over ${LIMITS.planEntries}; use fewer slots`);
    }
    if (!weights.some((weight) => weight > 0)) throw new SettingsError(path, 'every slot has weight zero; open one');
    shared ??= edges;
    if (edges.length === shared.length && edges.every((edge, slot) => edge === shared![slot])) return weights;
    throw new SettingsError(path, "its slots differ from another resource's; give every resource the same slots");
  });
  const edges = shared ?? equalEdges(span, Math.min(EVEN_SLOTS, span.end - span.start));
  const even = edges.slice(1).map((edge, slot) => edge - edges[slot]!);
  return {
    horizon: { rounds: span.rounds, timeZone: span.timeZone, edges },
    weights: stated.map((weights) => weights ?? even),
  };
}
