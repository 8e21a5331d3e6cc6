/** What becomes of rewards that are sampled or late, as far as the settings show. */
import { awaitsRewards, HOUR_MS, lengthOf, traitsOf } from '@paceline/campaign';
import { rewardWaitMs } from '@paceline/engine';
import { counted } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { type Finding, note, warning } from './finding.ts';

/** A wait of over the default hour suggests that only a sample is scored, and learning the others as 0 gets a warning. */
export function rewardFindings(settings: Settings): Finding[] {
  if (!awaitsRewards(settings) || traitsOf(settings).showsAll) return [];
  const { horizon, rememberCount, onMissingReward } = settings;
  const waitMs = rewardWaitMs(settings);
  const countLastsMs = horizon.timeZone === null ? Infinity : (rememberCount * lengthOf(horizon)) / horizon.rounds;
  const fate = onMissingReward === 'zero' ? 'learned as 0' : 'left out';
  const rule = `A reward that has not come within ${counted(Math.min(waitMs, countLastsMs) / 60_000, 'minute')} is ${fate}.`;
  const remedies = [
    countLastsMs < waitMs &&
      `That is how long rememberCount, ${counted(rememberCount, 'id')}, lasts at the expected traffic; raise it if rewards take longer.`,
    onMissingReward === 'zero' && waitMs > HOUR_MS && 'If only some requests are scored, set onMissingReward: ignore.',
  ].filter(Boolean);
  if (remedies.length > 0) return [warning('rewards', [rule, ...remedies].join(' '))];
  const advice = ' If rewards are sampled or later than that, set onMissingReward: ignore and raise rewardTimeout.';
  return [note('rewards', onMissingReward === 'zero' ? rule + advice : rule)];
}
