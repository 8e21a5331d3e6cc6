/** Runs a situation through the three steps, and counts what was really paid and earned, whatever the ledger booked. */
import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { MIDNIGHT } from '../worlds.ts';
import { campaignFor, drawSituation, MAX_COST } from './draw.ts';

const stated = (options, of = (option) => option) =>
  options.map((each) => ({
    action: each.action,
    reward: of(each).reward,
    cost: { cash: `${of(each).cost}` },
    mean: null,
  }));

/** What a policy that knows the means takes at one price. At first price it bids a fixed multiple of the reward. */
function takenAt(kind, options, price) {
  const { reward, cost } = options[0];
  const bid = Math.min(MAX_COST, Math.floor(reward / price));
  if (kind === 'first-price') return bid > cost ? { reward, cost: bid } : { reward: 0, cost: 0 };
  const payoff = (each) => each.reward - price * each.cost;
  return options.reduce((best, { mean }) => (payoff(mean) > payoff(best) ? mean : best), { reward: 0, cost: 0 });
}

/** What a key earns at the one price that just spends its limit, chosen in hindsight and with no plan to follow. */
function bestFor(kind, { requests, max }) {
  const run = (price) =>
    requests.reduce(
      (sum, { options }) => {
        const { reward, cost } = takenAt(kind, options, price);
        return Object.assign(sum, { reward: sum.reward + reward, cost: sum.cost + cost });
      },
      { price, reward: 0, cost: 0 },
    );
  let [low, high] = [run(1e-9), run(1)];
  if (low.cost <= max) return low.reward;
  for (let turn = 0; turn < 16; turn++) {
    const middle = run(Math.sqrt(low.price * high.price));
    if (middle.cost > max) low = middle;
    else high = middle;
  }
  return high.reward + ((low.reward - high.reward) * (max - high.cost)) / (low.cost - high.cost);
}

function fieldsOf(kind, options) {
  if (kind.endsWith('price')) return { reward: options[0].reward };
  if (kind === 'upfront') return { options: stated(options) };
  // The caller's estimates of cost run a third low.
  const estimate = ({ mean }) => ({ reward: mean.reward, cost: Math.ceil(mean.cost / 1.5) });
  return kind === 'estimated' ? { options: stated(options, estimate) } : {};
}

/** What a decision really brings, and the outcome that is reported of it, if any. */
function resultOf({ kind, isSilent }, options, { action, bid }) {
  const option = options.find((each) => each.action === action);
  if (kind === 'full') return [option, { options: stated(options) }];
  if (!option || kind === 'upfront') return [option, null];
  if (!kind.endsWith('price')) return [option, { cost: { cash: `${option.cost}` }, reward: option.reward }];
  if (!(Number(bid) > option.cost)) return [undefined, isSilent ? null : { won: false }];
  const cost = kind === 'first-price' ? Number(bid) : option.cost;
  return [{ ...option, cost }, { cost: { cash: `${cost}` } }];
}

/** `paid`, `fullest` and `drift` are shares of a limit, and `reward` is a share of the best. */
export function playSituation(seed) {
  const situation = drawSituation(seed);
  const [{ traits, keys, requests, length }, campaign, loop] = [situation, campaignFor(situation), new Loop()];
  const send = (type, fields) => loop.send(command(type, 'c', fields)).answer;
  send('open', { id: 'open', time: MIDNIGHT, settings: JSON.stringify(campaign) });
  const [{ budget }, byKey, due] = [campaign.resources.cash, new Map(keys.map((key) => [key, 0])), []];
  let [paid, earned, drift] = [0, 0, 0];
  requests.forEach(({ time, key, options, delay }, index) => {
    while (due.at(-1)?.time <= time) send('outcome', { ...due.pop(), time });
    const context = traits.keys > 0 ? { key: key.name } : null;
    const decision = send('request', { id: `r${index}`, time, context, ...fieldsOf(traits.kind, options) });
    const [{ reward, cost } = { reward: 0, cost: 0 }, outcome] = resultOf(traits, options, decision);
    const place = due.findLastIndex((each) => each.time > time + delay) + 1;
    if (outcome) due.splice(place, 0, { id: `r${index}`, time: time + delay, ...outcome });
    [paid, earned] = [paid + cost, earned + reward];
    byKey.set(key, byKey.get(key) + cost);
    drift = Math.max(drift, Math.abs(paid / budget - (time - MIDNIGHT) / length));
  });
  const best = keys.reduce((sum, key) => sum + bestFor(traits.kind, key), 0);
  const fullest = Math.max(...keys.map((key) => byKey.get(key) / key.max));
  return { seed, ...traits, paid: paid / budget, fullest, drift, reward: earned / best };
}
