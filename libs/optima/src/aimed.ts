/** Which benchmarks can honour a campaign's targets, minimums, flights and slack, and why the others cannot. */
import { hasPledges, unitsPerWhole } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { type Benchmark, type BenchmarkName, type Limits, slotCount } from './benchmarks.ts';
import type { Posed } from './joint/joint-log.ts';
import type { MeanTable } from './mean-table.ts';
import type { OptionStore } from './option-store.ts';

interface Evidence {
  /** Null if the program is too large, or was not posed. */
  joint: Posed | null | undefined;
  isEstimated: boolean;
  isSampled: boolean;
}

/** Why a benchmark would be wrong, if it would. */
export function obstacleTo(name: BenchmarkName, settings: Settings, evidence: Evidence): string | undefined {
  const [{ aims, caps }, { joint, isEstimated, isSampled }] = [settings, evidence];
  const pledged = caps.filter(hasPledges);
  const lost = pledged.find((cap) => !joint?.honoured.includes(cap));
  const hasMin = pledged.length > 0 || aims?.min.some((units) => units > 0);
  const obstacles: [unknown, string][] = [
    [name.endsWith('WithTolerance'), 'a tolerance has no meaning for targets, flights and slack'],
    [
      isSampled && (aims || !isEstimated),
      'only some rewards were reported, which cannot show what targets, flights or slack allow',
    ],
    [isEstimated && hasMin, 'estimated means cannot show what minimums or flights allow'],
    [isEstimated && name === 'fixed', 'only dynamic is estimated under targets or slack'],
    [(name === 'contextual' || name === 'rule') && pledged.length > 0, "it cannot honour keys' flights or minimums"],
    [name === 'rule' && (aims?.minimize ?? -1) >= 0, 'it earns the most, and cannot minimize'],
    [
      !isEstimated && !joint && name !== 'contextual' && name !== 'rule',
      'there are too many options or keys to solve together',
    ],
    [
      lost,
      `it cannot honour the flights or minimums of the cap ${quote(lost?.name ?? '')}, which was revised in the period, has too many keys, or has no fixed windows`,
    ],
  ];
  return obstacles.find(([applies]) => applies)?.[1];
}

/** Adds each run of rounds with the same means as one round. */
export function addMeans(store: Pick<OptionStore, 'add'>, table: MeanTable, limits: Limits): void {
  for (let slot = 0; slot < slotCount(limits); slot++) {
    table.forEachPeriod(slot, (rows, from, to, rounds) => {
      const options = Array.from({ length: (to - from) / table.rowLength }, (_, k) => {
        const [, reward, ...cost] = rows.slice(from + k * table.rowLength, from + (k + 1) * table.rowLength);
        return { action: '', reward: rounds * reward!, cost: cost.map((units) => rounds * units), mean: null };
      });
      store.add(slot, options);
    });
  }
}

/** `minimize` is solved by maximising minus the spend, in units. This turns the result back into an amount. */
export function asSpend(found: Benchmark, decimals: number): Benchmark {
  if (found.value === null) return found;
  const spend = (units: number): number => 0 - units / unitsPerWhole(decimals);
  const { value, cumulative, interval } = found;
  return {
    value: spend(value),
    cumulative: cumulative.map(spend),
    interval: interval && [spend(interval[1]), spend(interval[0])],
  };
}
