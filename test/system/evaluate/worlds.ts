/** Made-up traffic in which everything is known, and the log that an earlier policy would have left of it. */
import { evaluate, History } from '@paceline/analysis';
import { resolveSettings } from '@paceline/campaign';
import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { normal } from '../../../libs/scenarios/src/random.ts';
import { randomFrom } from '../../support/random.ts';

const option = (action, reward, usd) => ({ action, reward, cost: { usd: String(Math.round(usd)) }, mean: null });
const clip = (value) => Math.min(1, Math.max(0, value));
const campaign = (feedback, rounds, budget, more = {}) => ({
  id: 'c',
  feedback,
  maxReward: 1,
  horizon: { rounds },
  resources: { usd: { budget: Math.round(budget), maxCost: 1000, decimals: 0 } },
  ...more,
});

function pick(chances, draw) {
  const at = chances.findIndex((chance) => (draw -= chance) < 0);
  return at < 0 ? chances.length - 1 : at;
}

/**
 * More expensive actions are better. `policy` gives the earlier policy's chances, by the request and the share of the log done.
 * With `rare`, a reward is 0 or 1, with that share of the usual mean. The second action's is `standout` times more.
 */
export function calls(
  seed,
  {
    rounds = 2000,
    actions = 3,
    step = 0.15,
    scored = 1,
    hard = 0,
    drift = 0,
    rare = 0,
    standout = 1,
    logsChances = true,
    policy,
  },
) {
  const { next } = randomFrom(seed, 'calls');
  const names = Array.from({ length: actions }, (_, at) => `m${at}`);
  const means = names.map((_, at) => 0.45 + step * (at + next() - 0.5));
  const prices = names.map((_, at) => 20 * (1 + 8 * step * at) * (0.8 + 0.4 * next()));
  const weights = names.map(() => 0.3 + next());
  const usual = weights.map((weight) => weight / weights.reduce((a, b) => a + b));
  const traffic = Array.from({ length: rounds }, (_, round) => {
    const [isHard, done, size] = [next() < 0.4, round / rounds, Math.exp(0.5 * normal(next))];
    const options = names.map((name, at) => {
      const mean = means[at] - (isHard ? hard : 0) + drift * (done - 0.5) * (at === 0 ? -1 : 1);
      const reward = rare ? Number(next() < mean * rare * (at === 1 ? standout : 1)) : clip(mean + 0.2 * normal(next));
      return option(name, reward, Math.min(1000, prices[at] * size * (isHard ? 1 + 2 * hard : 1)));
    });
    const chances = policy?.(isHard, done) ?? usual;
    const at = pick(chances, next());
    const seen = next() < scored ? options[at] : { ...options[at], reward: NaN };
    const context = hard && !logsChances ? { task: isHard ? 'hard' : 'easy' } : null;
    return { options, seen, context, trace: { probability: logsChances ? chances[at] : NaN } };
  });
  const budget = rounds * (prices[0] + (0.2 + 0.6 * next()) * (prices.at(-1) - prices[0])) * 1.13;
  return { document: campaign('bandit', rounds, budget, { actions: names }), traffic };
}

/** The earlier policy bids in proportion to value, times noise of the given spread. */
export function auctions(seed, { rounds = 2000, spread = 0.35, link = 0, swing = 0, share = 0.7 }) {
  const { next } = randomFrom(seed, 'auctions');
  const multiple = 400 + 400 * next();
  let paid = 0;
  const traffic = Array.from({ length: rounds }, (_, round) => {
    const [quality, wave] = [normal(next), swing * Math.sin((6 * round) / rounds)];
    const value = Math.min(1, 0.1 * Math.exp(0.5 * quality));
    const price = Math.min(999, Math.ceil(80 * Math.exp(link * quality + wave + 0.7 * normal(next))));
    const bid = Math.ceil(multiple * value * Math.exp(wave / 2 + spread * normal(next)));
    if (bid > price) paid += price;
    const seen = option('take', value, bid > price ? price : 0);
    return { options: [option('take', value, price)], seen, context: null, trace: { bid, won: bid > price } };
  });
  return { document: campaign('auction', rounds, share * paid), traffic };
}

/** The log of every option, and the one that the earlier policy left. */
export function csvOf({ document, traffic }) {
  const cells = ({ action, reward, cost }) => [action, Number.isNaN(reward) ? '' : reward.toFixed(6), cost.usd];
  const text = (header, rows) => `${header}\n${rows.join('\n')}\n`;
  const whole = traffic.flatMap(({ options, seen }, round) =>
    options.map((each) => `${round},${cells(each)},${Number(each.action === seen.action)}`),
  );
  const isBids = document.feedback === 'auction';
  const left = traffic.map(({ seen, trace: { bid, won, probability } }) =>
    isBids ? `${cells(seen)[1]},${bid},${Number(won)},${won ? seen.cost.usd : ''}` : `${cells(seen)},${probability}`,
  );
  return {
    whole: text('round,action,reward,usd,chosen', whole),
    left: text(isBids ? 'reward,bid,won,usd' : 'action,reward,usd,probability', left),
  };
}

/** What one run on all of the traffic earns, under a seed that the evaluation does not use. */
export function truthOf({ document, traffic }) {
  const loop = new Loop();
  loop.send(command('open', 'c', { id: 'open', settings: JSON.stringify({ ...document, seed: 999 }) }));
  return traffic.reduce((sum, { options, context }, round) => {
    const reward = document.feedback === 'auction' ? options[0].reward : null;
    loop.send(command('request', 'c', { id: `r${round}`, context, reward }));
    const { entries } = loop.send(command('outcome', 'c', { id: `r${round}`, options })).posting;
    return sum + (entries.find(({ type }) => type === 'OutcomeRecorded').reward ?? 0);
  }, 0);
}

export function evaluationOf({ document, traffic }, budgetFactors = [1]) {
  const history = new History(resolveSettings(document));
  for (const { seen, context, trace } of traffic) history.add({ time: null, options: [seen], context, trace });
  return evaluate(history, { document, budgetFactors, marksChosen: false });
}
