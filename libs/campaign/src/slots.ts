/** Turns a campaign file's horizon and plans into slots: shared edges, and a weight for each resource in each. */
import type { Horizon, Renewal } from '@paceline/schemas';
import type { CampaignDocument, PlanDocument } from './document.ts';
import { type Path, SettingsError } from './settings-error.ts';
import { LIMITS } from './limits.ts';
import { lengthsOf, slotAt } from './plan.ts';
import { type Span, spanOf } from './span.ts';
import { checkHours, HOUR_MS, localHour, parseMoment } from './time.ts';

const EVEN_SLOTS = 24;

interface Slots {
  edges: number[];
  weights: number[];
}

export interface ResolvedSlots {
  horizon: Horizon;
  /** By resource, then slot. */
  weights: number[][];
  renewal: Renewal | null;
}

/** Round t is in slot ⌊S(t−1)/T⌋, so slot s begins once ⌈sT/S⌉ rounds are done. */
function equalEdges({ start, end }: Span, count: number): number[] {
  const [length, slots] = [BigInt(end - start), BigInt(count)];
  return Array.from({ length: count + 1 }, (_, slot) => start + Number((BigInt(slot) * length + slots - 1n) / slots));
}

function evenPlanEdges(span: Span): number[] {
  return equalEdges(span, Math.min(EVEN_SLOTS, span.end - span.start));
}

function hourlySlots(span: Span, hours: number[], path: Path): Slots {
  if (span.timeZone === null) throw new SettingsError(path, 'needs a clock horizon; use weights over rounds');
  checkHours(hours, path);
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
  if (span.renewal?.unit)
    throw new SettingsError(path, 'times do not repeat from period to period; use hours or weights');
  const edges = starts.map((start, slot) => {
    if (span.timeZone !== null) return parseMoment(String(start), span.timeZone, [...path, slot]);
    if (typeof start === 'number') return span.start + start - 1;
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

function slotsOf(span: Span, { weights, starts, hours, file }: Exclude<PlanDocument, string>, path: Path): Slots {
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

/** The slots that a learned plan is fitted in, and that start even. */
function learnedSlots(span: Span, path: Path): Slots {
  if (!span.renewal) throw new SettingsError(path, 'learned needs horizon.every, since it learns from past periods');
  if (span.timeZone !== null) return hourlySlots(span, new Array<number>(24).fill(1), path);
  const edges = evenPlanEdges(span);
  return { edges, weights: lengthsOf(edges) };
}

/** The last period may end early. It keeps the slots of a whole one, as far as it goes. */
function cutAt(end: number, { horizon, weights, renewal }: ResolvedSlots): ResolvedSlots {
  const { edges, timeZone } = horizon;
  const last = edges.findLastIndex((edge) => edge < end);
  if (last < 0) throw new SettingsError(['horizon'], 'the new end has already passed; close the campaign instead');
  const share = (end - edges[last]!) / (edges[last + 1]! - edges[last]!);
  return {
    horizon: {
      timeZone,
      rounds: timeZone === null ? end - edges[0]! : horizon.rounds,
      edges: [...edges.slice(0, last + 1), end],
    },
    weights: weights.map((row) => [...row.slice(0, last), share * row[last]!]),
    renewal,
  };
}

/** A start that is on record stands, though other time zone data may put it elsewhere. The first slots make up for it. */
export function startingAt(start: number, slots: ResolvedSlots): ResolvedSlots {
  const { horizon, weights, renewal } = slots;
  if (start === horizon.edges[0] || start >= horizon.edges.at(-1)!) return slots;
  const first = slotAt(horizon, start);
  const edges = [start, ...horizon.edges.slice(first + 1)];
  return { horizon: { ...horizon, edges }, weights: weights.map((row) => row.slice(first)), renewal };
}

export function resolveSlots(document: CampaignDocument, period = 1): ResolvedSlots {
  const span = spanOf(document, period);
  const resources = Object.entries(document.resources);
  let sharedEdges: number[] | undefined;
  let campaignSlots: Slots | undefined;
  const stated = resources.map(([name, resource]) => {
    const plan = resource.plan ?? document.plan ?? 'even';
    if (resource.plan && document.plan === 'learned') {
      throw new SettingsError(['resources', name, 'plan'], 'cannot stand beside plan: learned; leave it out');
    }
    if (plan === 'even' || resource.pace === false) return null;
    const path = resource.plan ? ['resources', name, 'plan'] : ['plan'];
    const resolve = (): Slots => (plan === 'learned' ? learnedSlots(span, path) : slotsOf(span, plan, path));
    const { edges, weights } = resource.plan ? resolve() : (campaignSlots ??= resolve());
    if (weights.length * resources.length > LIMITS.planEntries) {
      throw new SettingsError(path, `slots times resources is over ${LIMITS.planEntries}; use fewer slots`);
    }
    // A week of hours may close a whole day, and so a whole period.
    const open = (span.renewal && plan !== 'learned' && plan.hours) || weights;
    if (!open.some((weight) => weight > 0)) throw new SettingsError(path, 'every slot has weight zero; open one');
    sharedEdges ??= edges;
    if (edges.length === sharedEdges.length && edges.every((edge, slot) => edge === sharedEdges![slot])) return weights;
    throw new SettingsError(path, "its slots differ from another resource's; give every resource the same slots");
  });
  const edges = sharedEdges ?? evenPlanEdges(span);
  const { rounds, timeZone, renewal } = span;
  const even = lengthsOf(edges);
  const slots = { horizon: { rounds, timeZone, edges }, weights: stated.map((weights) => weights ?? even), renewal };
  return (renewal?.end ?? Infinity) < span.end ? cutAt(renewal!.end!, slots) : slots;
}
