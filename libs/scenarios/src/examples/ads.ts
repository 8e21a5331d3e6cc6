/**
 * A made-up day of display ad auctions in New York, for docs/examples/ads.yaml. Traffic varies about sevenfold over
 * the day. Click rates and prices are log-normal, and rivals pay more for likelier clicks and in office hours.
 */
import { HOUR_MS } from '@paceline/campaign';
import { exp } from '@paceline/learners';
import { logNormal, normal, randomStream } from '../random.ts';

const ROUNDS = 50_000;
const DAY = '2026-06-09';
const UTC_OFFSET = '-04:00';
const MAX_CLICK_RATE = 0.1;
const MAX_PRICE = 0.03;

/** By local hour. Click rates and prices are percentages of the day's median. */
const TRAFFIC = [38, 26, 18, 14, 14, 20, 36, 58, 74, 80, 82, 86, 92, 88, 82, 80, 82, 86, 92, 98, 100, 96, 80, 56];
const CLICKS = [
  85, 80, 75, 75, 75, 80, 90, 100, 100, 95, 95, 100, 110, 100, 95, 95, 95, 100, 110, 120, 125, 120, 110, 95,
];
const PRICES = [
  85, 80, 78, 76, 76, 80, 88, 96, 104, 110, 112, 112, 110, 110, 110, 108, 106, 104, 104, 106, 106, 102, 96, 90,
];

/** The local time of day, in milliseconds, by which a share of the day's traffic has come. */
function timeAt(share: number): number {
  let left = share * TRAFFIC.reduce((sum, traffic) => sum + traffic, 0);
  let hour = 0;
  while (hour < 23 && left >= TRAFFIC[hour]!) left -= TRAFFIC[hour++]!;
  return Math.floor((hour + left / TRAFFIC[hour]!) * HOUR_MS);
}

/** CSV lines: the time, the chance of a click as the reward, and the price in dollars. */
export function* adsLog(): Generator<string> {
  const random = randomStream(1, 'ads example');
  yield 'time,reward,usd\n';
  for (const share of Float64Array.from({ length: ROUNDS }, random).sort()) {
    const time = timeAt(share);
    const hour = Math.floor(time / HOUR_MS);
    const appeal = normal(random);
    const clickRate = Math.min(MAX_CLICK_RATE, 0.005 * (CLICKS[hour]! / 100) * exp(0.8 * appeal));
    const price = Math.min(MAX_PRICE, logNormal(0.003 * (PRICES[hour]! / 100) * exp(0.3 * appeal), 0.6, random));
    yield `${DAY}T${new Date(time).toISOString().slice(11, 23)}${UTC_OFFSET},${clickRate.toFixed(6)},${price.toFixed(6)}\n`;
  }
}
