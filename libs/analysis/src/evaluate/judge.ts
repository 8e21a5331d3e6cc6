/** Turns the runs in several worlds into an estimate with its interval, or into the reason why there is none. */
import { meanOf, predictionInterval } from '../statistics.ts';
import { percent } from '../wording.ts';
import type { Doubts, Interval, Worlds } from './model.ts';
import type { Run } from './run.ts';

/** An estimate is withheld if the rounds in which the log shows nothing could move it by over this share. */
const MOST_DOUBT = 0.25;
/** Over this share, it comes with a caution. */
const NOTED_DOUBT = 0.01;
/** An estimate is also withheld if its interval reaches over this many times as high: it rests on a few rewards. */
const MOST_REACH = 2;
/** It has a caution if the learner scores this share more on the rewards that it learned from than on the others. */
const NOTED_LUCK = 0.1;
/** Rounds of one stratum are not quite alike, which no spread of worlds shows. Each end allows this share for it. */
const MODEL_ERROR = 0.005;
/** The share of the rounds that may be outside the horizon, where only the earlier policy could earn. */
const MOST_OUTSIDE = 0.1;

const TOO_FEW = 'there are too few rewards to tell a good choice from a lucky one';

/** The interval is null where the estimate is withheld, and a caution then says why. */
export function judge(runs: Run[], worlds: Worlds, rounds: number): { interval: Interval | null; cautions: string[] } {
  const withheld = (why: string): ReturnType<typeof judge> => ({ interval: null, cautions: [why] });
  if (runs[0]!.outside > MOST_OUTSIDE * rounds)
    return withheld("there is nothing to compare, since much of the log is outside the campaign's horizon.");
  const mean = (key: keyof Doubts): number => meanOf(runs.map(({ doubts }) => doubts[key]));
  const scores = (half: 'shown' | 'heldOut'): number[] => runs.map((run) => run.reward + run.doubts[half]);
  const reward = Math.max(0, meanOf(scores('heldOut')));
  const [doubt, blind, luck] = [mean('less') + mean('more'), mean('blind') / rounds, mean('shown') - mean('heldOut')];
  const where = `in ${percent(blind)} of the rounds, Paceline would ${worlds.blindSpot}`;
  if (doubt > MOST_DOUBT * reward || blind > (worlds.mostBlind ?? 1))
    return withheld(`the log cannot tell what would be earned: ${where}.`);
  const slack = worlds.isExact ? 0 : MODEL_ERROR * reward;
  const ends = [...predictionInterval(scores('heldOut')), ...predictionInterval(scores('shown'))];
  const low = Math.max(0, Math.min(...ends) - mean('less') - slack);
  const high = Math.max(...ends) + mean('more') + slack;
  if (!worlds.isExact && high > MOST_REACH * reward)
    return withheld(`the log cannot tell what would be earned: ${TOO_FEW}. A longer log would help.`);
  return {
    interval: { reward, low, high },
    cautions: [
      ...(doubt > NOTED_DOUBT * reward ? [`${where}. The interval allows for any result there.`] : []),
      ...(luck > NOTED_LUCK * reward ? [`${TOO_FEW}. The estimate may be low, and the interval allows for that.`] : []),
    ],
  };
}

/** Whether more runs could not bring the doubts down far enough for a figure. */
export function isHopeless(runs: Run[]): boolean {
  return (
    runs.every(({ reward, doubts }) => doubts.less + doubts.more > 2 * MOST_DOUBT * (reward + doubts.heldOut)) ||
    runs.every(({ reward, doubts }) => reward + doubts.shown > MOST_REACH * (reward + doubts.heldOut))
  );
}
