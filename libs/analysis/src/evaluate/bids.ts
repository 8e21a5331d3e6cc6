/** The model of a log of bids, in which a lost auction hides its price. */
import { TAKE, traitsOf } from '@paceline/campaign';
import { draw, drawKey } from '@paceline/hashing';
import { figure } from '@paceline/messages';
import type { Option, Settings } from '@paceline/schemas';
import type { History } from './history.ts';
import { type Auctions, Market } from './market.ts';
import { bootstrapWeights, Doubts, type Model, type World } from './model.ts';
import { wholeModel } from './whole.ts';

/** A pattern in fewer auctions than this may be chance. */
const ENOUGH = 20;
/** The most that a log of wins alone may be outbid, as a share of its rounds. */
const MOST_OUTBID = 0.02;

const VALUE_FIRST = 'Each auction needs the value that was known before bidding, such as a predicted click rate.';
const ONLY_WINS =
  'Every bid in the log won. If the lost auctions were left out, export them too: they are what more budget would buy.';

function auctionsOf({ rounds, offers, bids, wins }: History): Auctions {
  const auctions = {
    values: new Float64Array(rounds),
    bids: bids.values.slice(0, rounds).map((bid, round) => (Number.isNaN(wins.values[round]) ? 0 : bid)),
    wins: wins.values.slice(0, rounds).map((won) => won || 0),
    prices: new Float64Array(rounds),
  };
  for (let round = 0; round < rounds; round++) {
    const { reward = 0, cost: [price = 0] = [] } = offers.options(round)[0] ?? {};
    auctions.values[round] = reward;
    // Some exchanges tell the loser the price. A price below the losing bid cannot be true, and counts as unknown.
    auctions.prices[round] = auctions.wins[round] || (price > 0 && !(price < auctions.bids[round]!)) ? price : NaN;
  }
  return auctions;
}

/** Why the log can say nothing of Paceline's bids, if it cannot. */
function obstacleIn({ values, bids, wins, prices }: Auctions, settings: Settings): string | null {
  const won = [...wins.keys()].filter((round) => wins[round]);
  const losses = wins.length - won.length;
  const nearlyEveryWin = (test: (round: number) => boolean): boolean =>
    won.length >= ENOUGH && won.filter(test).length >= 0.99 * won.length;
  if (!traitsOf(settings).bids)
    return `The log is of bids, and the campaign has ${settings.feedback} feedback. Use --set feedback=auction.`;
  if (bids.some(Number.isNaN))
    return 'The log has no column "bid", so a loss says nothing of its price. Add it, or name it as columns.bid.';
  const unvalued = values.findIndex(Number.isNaN);
  if (unvalued >= 0) return `Round ${figure(unvalued + 1)} has no reward. ${VALUE_FIRST}`;
  if (losses >= ENOUGH && values.every((value, round) => wins[round] || value === 0))
    return `Every lost auction has a reward of 0. ${VALUE_FIRST}`;
  if (losses > 0 && nearlyEveryWin((round) => prices[round] === bids[round]))
    return 'Every win paid its own bid, as in a first-price auction, so the log shows no price to beat.';
  if (losses >= won.length && nearlyEveryWin((round) => prices[round]! < bids[round]! / 50))
    return 'Every price is under a fiftieth of its bid, yet most bids lost. Are the bids for a thousand, and the prices for one? Give both in one unit.';
  return null;
}

/**
 * Where Paceline bids above every price that the log shows, a world makes the price up from a Pareto tail, and counts
 * all of the gain as doubtful. The gain of a win is its value less its price, at the rate of value to money that the
 * bid implies. So it lies between nothing, if the auction is lost, and the gain at the lowest price that it can have had.
 */
function bidWorld(auctions: Auctions, market: Market, settings: Settings, number: number): World {
  const { values, prices, bids, wins } = auctions;
  const pricer = market.pricer(bootstrapWeights(number, values.length));
  const [key, tails, doubts] = [drawKey(number, 'prices'), drawKey(number, 'tails'), new Doubts()];
  const tailIndex = 1 - draw(tails, 0);
  const action = settings.actions[0]?.name ?? TAKE;
  const { maxCost } = settings.resources[0]!;
  const mostBid = Math.min(maxCost, settings.actions[0]?.maxCost[0] ?? maxCost);
  const hasLosses = wins.includes(0);
  const optionAt = (round: number, price: number): Option[] => [
    { action, reward: values[round]!, cost: [price], mean: null },
  ];

  function priceFor(round: number, bid: number): number {
    if (!hasLosses && bid > bids[round]!) doubts.blind++;
    if (!Number.isNaN(prices[round])) return prices[round]!;
    if (bid <= market.floors[round]!) return market.floors[round]!;
    const { price, isFloor } = pricer(round, draw(key, round));
    if (!isFloor || bid <= price) return price;
    const madeUp = Math.min(bid, Math.floor(Math.max(1, price) * (1 - draw(tails, round + 1)) ** (-1 / tailIndex)));
    const gainAt = (paid: number): number => (paid >= bid ? 0 : values[round]! * (bid >= mostBid ? 1 : 1 - paid / bid));
    doubts.blind++;
    doubts.less += gainAt(madeUp);
    doubts.more += gainAt(price) - gainAt(madeUp);
    return madeUp;
  }

  return {
    doubts,
    before: (round) => optionAt(round, 0),
    after: (round, { amounts: [bid = 0] }) => optionAt(round, priceFor(round, bid)),
  };
}

export function bidsModel(history: History): Model {
  const auctions = auctionsOf(history);
  const { reward, spent } = history.totals((round, options) => (auctions.wins[round] ? options[0] : undefined));
  const isUnscored = auctions.values.some((value, round) => auctions.wins[round] && Number.isNaN(value));
  const model = {
    log: 'bids',
    method: 'lost auctions as censored prices, with the learner run on the log',
    actual: { reward: isUnscored ? null : reward, spent },
  } as const;
  const hasLosses = auctions.wins.includes(0);
  const isWhole = hasLosses && !auctions.prices.some(Number.isNaN) && history.counts.unscored === 0;
  if (isWhole) return { ...wholeModel(history, false), actual: model.actual, cautions: [] };
  const obstacle = obstacleIn(auctions, history.settings);
  if (obstacle) return { ...model, cautions: [obstacle], worlds: null };
  const market = new Market(history, auctions);
  const make = (number: number): World => bidWorld(auctions, market, history.settings, number);
  if (hasLosses) {
    const blindSpot = 'bid above what the earlier policy bid on such auctions';
    return { ...model, cautions: [], worlds: { make, blindSpot } };
  }
  const blindSpot = 'bid above the logged bid, and win auctions that the log leaves out';
  return { ...model, cautions: [ONLY_WINS], worlds: { make, blindSpot, mostBlind: MOST_OUTBID } };
}
