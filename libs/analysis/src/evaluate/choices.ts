/** The model of a log that has only the action that was taken in each round. */
import { traitsOf } from '@paceline/campaign';
import { counted, quote } from '@paceline/messages';
import { meanOf, studentQuantile, varianceOf } from '../statistics.ts';
import { percent } from '../wording.ts';
import { ChoiceLog, isKnown, LEAST_SCORED } from './choice-log.ts';
import { choiceWorld } from './choice-world.ts';
import type { History } from './history.ts';
import type { Interval, Model } from './model.ts';

const NAMES_SHOWN = 5;

/** What the earlier policy earned, with each unscored round at the mean of its donors. */
function actualEstimate(log: ChoiceLog, scoredTotal: number): Interval | undefined {
  let [reward, variance, freedom] = [scoredTotal, 0, 0];
  for (const { taken, scored } of log.actions) {
    const lent = new Map<string, { pool: [number, number]; rounds: number }>();
    scored.pools.forEach((pool, leaf) => {
      const rounds = (lent.get(pool.join())?.rounds ?? 0) + taken.counts[leaf]! - scored.counts[leaf]!;
      if (rounds > 0) lent.set(pool.join(), { pool, rounds });
    });
    for (const { pool, rounds } of lent.values()) {
      const values = Array.from(scored.rounds.subarray(...pool), (round) => log.rewards[round]!);
      if (values.length < LEAST_SCORED) return undefined;
      reward += rounds * meanOf(values);
      variance += varianceOf(values) * (rounds ** 2 / values.length + rounds);
      freedom += values.length - 1;
    }
  }
  // Rewards that are all alike say nothing of how far the others may lie from them.
  if (!(variance > 0)) return undefined;
  const margin = studentQuantile(freedom) * Math.sqrt(variance);
  return { reward, low: Math.max(scoredTotal, reward - margin), high: reward + margin };
}

function aboutProbabilities({ estimated, actions }: ChoiceLog, { context }: History): string[] {
  if (!estimated || actions.length < 2) return [];
  const why =
    estimated === 'missing' ? 'does not give every probability' : 'has probabilities that do not fit its counts';
  const basis = ['place in the log', ...context.keys()].join(', ');
  return [
    `The log ${why}, so they were estimated from how often each action was taken, by ${basis}. If the earlier ` +
      'policy chose by anything else, the estimate may be wrong: name those columns under columns.context.',
  ];
}

function aboutScores({ rewards }: ChoiceLog, { rounds, counts }: History): string[] {
  if (counts.unscored === 0) return [];
  const scores = new Set(rewards.filter((reward) => !Number.isNaN(reward)));
  return [
    `${counted(counts.unscored, 'round')} (${percent(counts.unscored / rounds)}) had no score, so what was really ` +
      'earned is not known exactly. Those are taken to be like the scored rounds of the same action, and Paceline ' +
      'is taken to learn the reward of every grant.',
    ...(scores.size === 1
      ? ['Every score is the same. If only successes were written down, the estimate is too high.']
      : []),
  ];
}

function aboutUnknown({ actions }: ChoiceLog): string[] {
  const unknown = actions.filter((action) => !isKnown(action)).map(({ name }) => quote(name));
  if (unknown.length === 0) return [];
  const names = unknown.slice(0, NAMES_SHOWN).join(', ') + (unknown.length > NAMES_SHOWN ? ', …' : '');
  const remedy =
    unknown.length < actions.length ? ' To evaluate Paceline without an action, retire it in the campaign file.' : '';
  return [
    `The log has fewer than ${LEAST_SCORED} rewards of ${names}, or so few carry nearly all the weight, ` +
      `since their probabilities are tiny. That is too few to go on.${remedy}`,
  ];
}

export function choicesModel(history: History): Model {
  const { settings, counts } = history;
  const totals = history.totals((_, options) => options[0]);
  const model: Model = {
    log: 'chosen actions',
    method: 'doubly robust, with the learner run on the log',
    actual: { reward: counts.unscored > 0 ? null : totals.reward, spent: totals.spent },
    cautions: [],
    worlds: null,
  };
  if (!traitsOf(settings).learnsRewards) {
    const caution =
      `With ${settings.feedback} feedback, Paceline chooses by what each option is worth in that very round, and ` +
      'the log has only the one that was taken. To have it learn from its own choices, use --set feedback=bandit.';
    return { ...model, cautions: [caution] };
  }
  const log = new ChoiceLog(history);
  const estimate = counts.unscored > 0 ? actualEstimate(log, totals.reward) : undefined;
  return {
    ...model,
    method: `${model.method} and ${log.estimated ? 'estimated' : 'logged'} probabilities`,
    actual: { ...model.actual, ...(estimate && { estimate }) },
    cautions: [...aboutProbabilities(log, history), ...aboutScores(log, history), ...aboutUnknown(log)],
    worlds: {
      make: (number) => choiceWorld(log, settings, number),
      blindSpot: 'take an action that the earlier policy seldom or never tried, or scored, in such rounds',
    },
  };
}
