/** A campaign's benchmarks: those that are stored, or else solved now, summed over its periods. */
import type { BenchmarkName } from '@paceline/optima';
import { answerOf } from '../solving/regret-rows.ts';
import { pose } from '../solving/solve.ts';
import { endedTask, rollsOver, wholeTask } from '../solving/tasks.ts';
import type { Database } from '../store/database.ts';
import { parsedRows, periodsBetween, type StoredCampaign, talliesBetween } from '../store/lookups.ts';
import { isOlderAnswer } from '../store/older-benchmarks.ts';
import type { Answer, Task } from '../store/records.ts';

/** With rollover, an answer from before format 3 counted what was passed on twice. */
const STORED = `SELECT answer FROM solver_answers a WHERE part = ? AND number = ? AND NOT ${isOlderAnswer('a')}
  AND (NOT ? OR (SELECT task -> 'kept' FROM solver_tasks WHERE part = a.part AND number = a.number) NOT NULL)`;

interface Part {
  period: number;
  granted: number;
  answer: Answer;
}

/** The ends of the periods' intervals are added, which is on the safe side. */
function sumOf(parts: readonly Part[], name: BenchmarkName): Answer['optima'][BenchmarkName] {
  let [value, low, high, hasInterval] = [0, 0, 0, false];
  for (const { period, answer } of parts) {
    const found = answer.optima[name] ?? { value: null, reason: 'it was not solved' };
    if (found.value === null) return { value: null, reason: `in period ${period}, ${found.reason}` };
    const [from, to] = found.interval ?? [found.value, found.value];
    [value, low, high] = [value + found.value, low + from, high + to];
    hasInterval ||= Boolean(found.interval);
  }
  return { value, interval: hasInterval ? [low, high] : null };
}

const MIXED = { value: null, reason: 'minimize was revised, so the periods cannot be added up' };

function summed(parts: readonly Part[]): Answer {
  const answers = parts.map(({ answer }) => answer);
  const solved = answers.filter(({ optima }) => Object.values(optima).some(({ value }) => value !== null));
  const resource = solved[0]?.minimized?.resource;
  const isMixed = solved.some(({ minimized }) => minimized?.resource !== resource);
  const spent = answers.reduce((sum, { minimized }) => sum + (minimized?.spent ?? 0), 0);
  const names = new Set(answers.flatMap(({ optima }) => Object.keys(optima) as BenchmarkName[]));
  const granted = parts.reduce((sum, part) => sum + part.granted, 0);
  const covered = parts.reduce((sum, part) => sum + part.granted * (part.answer.coverage ?? 1), 0);
  return {
    basis: (['estimate', 'log', 'exact'] as const).find((basis) => answers.some((answer) => answer.basis === basis))!,
    optima: Object.fromEntries([...names].map((name) => [name, isMixed ? MIXED : sumOf(parts, name)])),
    minimized: resource === undefined || isMixed ? undefined : { resource, spent },
    coverage: covered < granted ? covered / granted : undefined,
    capsLeftOut: answers.some(({ capsLeftOut }) => capsLeftOut)
      ? [...new Set(answers.flatMap(({ capsLeftOut = [] }) => capsLeftOut))]
      : undefined,
  };
}

/** Undefined if some period has no stored answer, and `solving` is false. A period with no rounds adds nothing. */
export function answerFor(db: Database, campaign: StoredCampaign, solving: boolean): Answer | undefined {
  const { key, partition, totals } = campaign;
  const { period: present } = totals;
  function find(stored: number | null, task: () => Task): Answer | undefined {
    const [answer] = parsedRows<Answer>(db, STORED, partition, stored, Number(rollsOver(campaign.settings)));
    return answer ?? (solving ? answerOf(pose(db, task())()) : undefined);
  }
  const latest = find(totals.finalTask, () =>
    wholeTask(campaign, talliesBetween(db, key, present?.firstSlot ?? 0, Infinity)),
  );
  if (!latest || !present) return latest;
  const parts: Part[] = [];
  for (const period of periodsBetween(db, key, 1, Infinity)) {
    const { number, firstSlot, slots, granted, rounds, roundsBefore } = period;
    if (rounds === roundsBefore) continue;
    const answer = find(period.finalTask, () =>
      endedTask(campaign, period, talliesBetween(db, key, firstSlot, firstSlot + slots - 1)),
    );
    if (!answer) return undefined;
    parts.push({ period: number, granted, answer });
  }
  if (totals.rounds > present.roundsBefore)
    parts.push({ period: present.number, granted: totals.granted - present.grantedBefore, answer: latest });
  return parts.length > 0 ? summed(parts) : latest;
}
