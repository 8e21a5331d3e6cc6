/**
 * `plan: learned`. Like `plan fit`, it plans for each slot what past traffic would have spent there at the one price
 * that just spends the budget. It keeps a fading histogram for each cell of the period, in place of a log.
 */
import { HOUR_MS, lengthsOf, localHour, slotAt } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import { findSteps, type Round } from './adaptive/price/steps.ts';
import { ln } from './math.ts';
import { sharesAbove, shrink, sum, THIN_MARGIN } from './smoothing.ts';

/** Each period counts this much of the one after it. */
const KEPT = 0.8;
/** Ratios of reward to cost this far apart in their logarithm fall in different bins. */
const BIN_WIDTH = 0.03;
/** A bin that has faded below this share of its histogram's largest is dropped. */
const DROPPED_BELOW = 1e-4;
/** A cell that was watched for less than this share of a slot is planned as average. */
const LEAST_EXPOSURE = 0.1;

/** An hour of the day or of the week, or a slot over rounds. */
interface Cell {
  exposure: number;
  requests: number;
  /** Spend by bin, for each resource and each half of the requests. The halves show how much is chance. */
  spend: Map<number, number>[];
}

/** Plain data. */
export interface Planner {
  cells: Map<number, Cell>;
  /** The first position seen in the present period, and the cell of the latest. */
  since: number | null;
  latest: { until: number; cell: number } | null;
}

export function newPlanner(): Planner {
  return { cells: new Map(), since: null, latest: null };
}

function cellOf({ horizon, renewal }: Settings, slot: number): number {
  if (horizon.timeZone === null) return slot;
  const { ofWeek } = localHour(horizon.edges[slot]!, horizon.timeZone);
  return renewal!.unit === 'day' ? ofWeek % 24 : ofWeek;
}

function cellIn(cells: Planner['cells'], number: number, resources: number): Cell {
  let cell = cells.get(number);
  if (!cell)
    cells.set(
      number,
      (cell = { exposure: 0, requests: 0, spend: Array.from({ length: 2 * resources }, () => new Map()) }),
    );
  return cell;
}

/** Takes in a request that has been ranked. */
export function observe(planner: Planner, round: Round, position: number): void {
  const { settings, choice, weight = 1 } = round;
  const { horizon, resources } = settings;
  if (position < horizon.edges[0]! || position >= horizon.edges.at(-1)!) return;
  planner.since ??= position;
  if (!planner.latest || position >= planner.latest.until) {
    const slot = slotAt(horizon, position);
    planner.latest = { until: horizon.edges[slot + 1]!, cell: cellOf(settings, slot) };
  }
  const cell = cellIn(planner.cells, planner.latest.cell, resources.length);
  const half = Math.floor(weight === 1 ? cell.requests : round.round) % 2;
  cell.requests += weight;
  resources.forEach((_, resource) => {
    const bins = cell.spend[2 * resource + half]!;
    findSteps(round, { resource, indexes: null, price: choice.prices[resource]!, sharedToll: 0 }, (price, cost) => {
      const bin = price === Infinity ? price : Math.floor(ln(price) / BIN_WIDTH);
      if (price > 0 && cost > 0) bins.set(bin, (bins.get(bin) ?? 0) + weight * cost);
    });
  });
}

function faded(bins: Map<number, number>): Map<number, number> {
  let largest = 0;
  for (const cost of bins.values()) largest = Math.max(largest, cost);
  return new Map([...bins].flatMap(([bin, cost]) => (cost < DROPPED_BELOW * largest ? [] : [[bin, cost * KEPT]])));
}

/** The planner for the next period. One with no traffic is an outage, and says nothing. */
export function endPeriod(planner: Planner, ended: Settings): Planner {
  const { since } = planner;
  if (since === null) return planner;
  const cells = new Map<number, Cell>();
  for (const [number, { exposure, requests, spend }] of planner.cells) {
    cells.set(number, { exposure: KEPT * exposure, requests: KEPT * requests, spend: spend.map(faded) });
  }
  const { edges } = ended.horizon;
  for (let slot = slotAt(ended.horizon, since); slot < edges.length - 1; slot++) {
    const watched = edges[slot + 1]! - Math.max(since, edges[slot]!);
    cellIn(cells, cellOf(ended, slot), ended.resources.length).exposure += KEPT * watched;
  }
  return { cells, since: null, latest: null };
}

/** A cell, with what its evidence is multiplied by to stand for its slots in the coming period. */
type Scaled = [cell: Cell, scale: number];

/** Each half's spend in each cell, at the price that just spends the budget. */
function spendAtOnePrice(cells: readonly Scaled[], resource: number, budget: number): [number[], number[]] {
  const totals = new Map<number, number>();
  for (const [{ spend }, scale] of cells) {
    for (const [bin, cost] of [...spend[2 * resource]!, ...spend[2 * resource + 1]!])
      totals.set(bin, (totals.get(bin) ?? 0) + scale * cost);
  }
  const shares = new Map<number, number>();
  let left = budget;
  for (const [bin, cost] of [...totals].sort(([a], [b]) => b - a)) {
    if (left <= 0) break;
    shares.set(bin, cost > left ? left / cost : 1);
    left -= cost;
  }
  const half = (which: number): number[] =>
    cells.map(
      ([{ spend }, scale]) =>
        scale * sum([...spend[2 * resource + which]!].map(([bin, cost]) => cost * (shares.get(bin) ?? 0))),
    );
  return [half(0), half(1)];
}

/** The settings of a period, with the weights that past periods call for. */
export function withLearnedPlan({ cells }: Planner, settings: Settings): Settings {
  const { edges, timeZone, rounds } = settings.horizon;
  const lengths = lengthsOf(edges);
  const least = LEAST_EXPOSURE * (timeZone === null ? lengths[0]! : HOUR_MS);
  const slotCells = lengths
    .map((_, slot) => cells.get(cellOf(settings, slot)))
    .map((cell) => (cell && cell.exposure >= least ? cell : null));
  const spans = new Map<Cell, number>();
  slotCells.forEach((cell, slot) => cell && spans.set(cell, (spans.get(cell) ?? 0) + lengths[slot]!));
  const scaled = [...spans].map(([cell, span]): Scaled => [cell, span / cell.exposure]);
  const [seen, whole] = [sum([...spans.values()]), sum(lengths)];
  const floors = lengths.map((length) => (length * Math.min(1, THIN_MARGIN / Math.sqrt(Math.sqrt(rounds)))) / whole);
  const resources = settings.resources.map((resource, i) => {
    const halves = spendAtOnePrice(scaled, i, (resource.budget * seen) / whole);
    const total = sum(halves.flat());
    if (!resource.pace || !(total > 0 && total < Infinity)) return resource;
    const spend = shrink(
      halves,
      scaled.map(([{ requests }, scale]) => requests * scale),
    );
    const rates = new Map(scaled.map(([cell], k) => [cell, spend[k]! / spans.get(cell)!]));
    const wanted = slotCells.map((cell, slot) => lengths[slot]! * (cell ? rates.get(cell)! : total / seen));
    return { ...resource, weights: sharesAbove(wanted, floors) };
  });
  return { ...settings, resources };
}
