/** What becomes of rewards that are sampled or late, as far as the settings show. */
import { awaitsRewards, HOUR_MS, traitsOf } from '@paceline/campaign';
import { rulesOf } from '@paceline/engine';
import type { Settings } from '@paceline/schemas';
import { counted, figure } from '../wording.ts';
import { type Finding, note, warning } from './finding.ts';

const minutes = (ms: number): string => `${figure(ms / 60_000)} minutes`;

/** An id that is kept for longer than the default hour is a sign that rewards are expected late, as scores of a sample are. */
export function rewardFindings(settings: Settings): Finding[] {
  if (!awaitsRewards(settings) || traitsOf(settings).showsAll) return [];
  const { horizon, rememberCount, onMissingReward } = settings;
  const memoryMs = rulesOf(settings.rules).memoryMs(settings);
  const countLastsMs =
    horizon.timeZone === null
      ? Infinity
      : (rememberCount * (horizon.edges.at(-1)! - horizon.edges[0]!)) / horizon.rounds;
  const fate = onMissingReward === 'zero' ? 'learned as 0' : 'left out';
  const rule = `A reward that has not come within ${minutes(Math.min(memoryMs, countLastsMs))} is ${fate}.`;
  const remedies = [
    countLastsMs < memoryMs &&
      `That is how long rememberCount, ${counted(rememberCount, 'id')}, lasts at the expected traffic; raise it if rewards take longer.`,
    onMissingReward === 'zero' &&
      memoryMs > HOUR_MS &&
      'If only some requests are scored, set onMissingReward: ignore.',
  ].filter(Boolean);
  if (remedies.length > 0) return [warning('rewards', [rule, ...remedies].join(' '))];
  return [
    note(
      'rewards',
      onMissingReward === 'zero'
        ? `${rule} If rewards are sampled or later than that, set onMissingReward: ignore and raise rememberFor.`
        : rule,
    ),
  ];
}
