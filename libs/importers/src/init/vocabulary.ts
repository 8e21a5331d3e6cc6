/** What exports tend to call each kind of column, likeliest first. */
import { bareKey, withoutUnit } from '../tables/table.ts';

const words = (text: string): string[] => text.split(' ');

export const WORDS = {
  round: words('round request auction impression prompt query question decision event step session user customer id'),
  action: words('action option arm model treatment variant offer coupon choice chosenaction provider'),
  reward: words(
    'reward value utility payoff profit uplift gain pctr pcvr ctr cvr quality score accuracy revenue margin ' +
      'conversions conversion purchases leads installs results clicks click sales correct success',
  ),
  cost: words(
    'cost costs spend spent payprice winprice marketprice price usd eur gbp cny dollars cash ' +
      'tokens credits stock inventory discount fee amount amountvalue',
  ),
  time: words('time timestamp datetime ts date day at'),
  /** Rewards that are counted. */
  events: words('conversions purchases leads installs results clicks sales'),
  /** Rewards that are known before choosing, where a click is known only after. */
  predicted: words('pctr pcvr'),
  /** These mark a total of other costs. */
  whole: words('total billed'),
  /** What is known of a request before it is served. */
  beforehand: words('prompt input'),
  /** What is known only after. */
  afterwards: words('latency duration ms status error finish completion output response'),
  /** Costs that are not money, so that they are no part of a total in money. */
  counts: words('tokens credits stock inventory'),
  /** They say only that a number is money, so `revenue_usd` is no cost. */
  money: words('usd eur gbp cny dollars cash amount'),
  /** A cost for each of something, which cannot be added up. */
  ratio: words(
    'avg average mean median per rate ratio share percent max min target unit unitprice unitcost each hourly ' +
      'cpm cpc cpa cpv cpi cpl ecpm ecpc ctr cvr roas acos',
  ),
  /** Beside one of these, a price is that of one unit. */
  quantities: words('quantity qty units line total subtotal'),
  /** Lengths of time, so `Minutes spent` is no money. */
  spans: words('ms sec secs seconds mins minutes hrs hours days'),
  /** Numbers that are no cost, even with a word for one beside them. */
  other: words(
    'id index bid floor reserve budget remaining cumulative hour day weekday week month year ' +
      'time timestamp datetime ts date at epoch created updated modified duration latency',
  ),
};

function wordsOf(header: string): string[] {
  const spaced = header.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2');
  return spaced.toLowerCase().split(/[^\p{L}\p{N}]+/u);
}

/** Lower is likelier: a whole header before one word of it. Infinity where the header has none of the words. */
function rank(header: string, known: readonly string[]): number {
  const whole = known.indexOf(bareKey(header));
  if (whole >= 0) return 2 * whole;
  const parts = wordsOf(header);
  const part = known.findIndex((word) => parts.includes(word));
  return part < 0 ? Infinity : 2 * part + 1;
}

export function has(header: string, known: readonly string[]): boolean {
  return rank(header, known) < Infinity;
}

/** Whether the header is one of the words and nothing more, but for a unit in brackets. */
export function isJust(header: string, known: readonly string[]): boolean {
  return known.includes(bareKey(header));
}

/** Whether the header has no other words, but for a unit in brackets. */
export function hasOnly(header: string, known: readonly string[]): boolean {
  return isJust(header, known) || wordsOf(withoutUnit(header)).every((word) => word === '' || known.includes(word));
}

/** The columns that have one of the words, likeliest first. */
export function ranked<T extends { name: string }>(columns: readonly T[], known: readonly string[]): T[] {
  return columns.filter(({ name }) => has(name, known)).sort((a, b) => rank(a.name, known) - rank(b.name, known));
}
