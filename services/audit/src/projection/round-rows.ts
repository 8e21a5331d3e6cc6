/** Packs a decision into its row. The views unpack it. */
import { traitsOf, VOID } from '@paceline/campaign';
import {
  type Candidate,
  type CapUse,
  type Choice,
  type Context,
  type Option,
  type RoundDecided,
  REASONS,
} from '@paceline/schemas';
import type { Rows } from '../store/appender.ts';
import type { Extra, PeriodStart, StoredOption } from '../store/records.ts';
import { PRICES_A_ROW } from '../store/tables.ts';
import type { Book } from './book.ts';
import { addMenu, isListed, isWide, listedOptions } from './wide-rounds.ts';

/** A forecast is only shown, so a few digits will do. */
const rough = (value: number): number => Number(value.toPrecision(4));

function stored(option: Candidate | Option, probability: number | null): StoredOption {
  const { action, reward, cost, mean } = option;
  if ('expected' in option && option.expected) {
    return [action, probability, reward, cost, mean, [option.expected.reward, ...option.expected.cost].map(rough)];
  }
  return mean ? [action, probability, reward, cost, mean] : [action, probability, reward, cost];
}

export function encodeAmounts(amounts: readonly number[]): string {
  return amounts.length === 1 ? `[${amounts[0]}]` : JSON.stringify(amounts);
}

export function encodeExtra(
  period: PeriodStart | undefined,
  context: Context | null,
  caps: CapUse[] | null,
  limitingCap: string | null,
  more?: Extra,
): string | null {
  const later = period && period.number > 1 ? period.number : undefined;
  if (!later && !context && !caps && limitingCap === null && !more) return null;
  const extra: Extra = {
    period: later,
    context: context ?? undefined,
    caps: caps ?? undefined,
    limitingCap: limitingCap ?? undefined,
    ...more,
  };
  return JSON.stringify(extra);
}

/** What explains a decision, beside its options and prices. Undefined where there is nothing. */
function circumstancesOf(book: Book, decision: RoundDecided): Extra | undefined {
  const { limit, choice } = decision;
  const [{ conditions }, wide] = [choice, isWide(book, choice)];
  const candidates = wide ? choice.candidates.filter((_, index) => isListed(decision, index)) : choice.candidates;
  const hasTolls = book.format >= 3 && candidates.some(({ toll }) => toll?.some((each) => each !== 0));
  if (!limit && !conditions && !hasTolls && !wide) return undefined;
  return {
    limit: limit ? [limit.key, limit.max, limit.remaining, limit.retryAt] : undefined,
    tolls: hasTolls ? candidates.map(({ toll }) => toll) : undefined,
    conditions: conditions ?? undefined,
    ...(wide && addMenu(book, choice)),
  };
}

export function encodeOptions(options: readonly Option[]): string {
  return JSON.stringify(options.map((option) => stored(option, null)));
}

const offered = (candidate: Candidate): StoredOption => stored(candidate, candidate.probability);

function encodeChoice(book: Book, decision: RoundDecided): string {
  if (isWide(book, decision.choice)) return JSON.stringify(listedOptions(decision, offered));
  const { candidates, voidRank, voidProbability } = decision.choice;
  const options = candidates.map(offered);
  options.splice(voidRank, 0, [VOID, voidProbability]);
  return JSON.stringify(options);
}

/** The option of a round that has just one, of one resource, and that the learner either wants or doesn't. */
function plainOption({ choice, wanted }: RoundDecided): Candidate | null {
  const only = choice.candidates[0];
  const wants = wanted + 1;
  const plain = choice.candidates.length === 1 && only!.cost.length === 1 && only!.mean === null && !only!.expected;
  return plain && only!.probability === wants && choice.voidProbability === 1 - wants && choice.voidRank === wants
    ? only!
    : null;
}

function isCertain({ candidates, voidProbability }: Choice): boolean {
  return voidProbability === 1 || candidates.some(({ probability }) => probability === 1);
}

function addLaterPrices(rows: Rows, campaign: number, round: number, prices: readonly number[]): void {
  for (let first = 1, part = 0; first < prices.length; first += PRICES_A_ROW, part++) {
    const row: (number | null)[] = [campaign, round, part];
    for (let index = first; index < first + PRICES_A_ROW; index++) row.push(prices[index] ?? null);
    rows.morePrices.add(...row);
  }
}

export function addRound(book: Book, decision: RoundDecided): void {
  const {
    desk: { rows },
    key: campaign,
    totals,
    settings,
  } = book;
  const { choice, granted, wanted, limitingResource, context, caps, limitingCap } = decision;
  const plain = plainOption(decision);
  const shown = plain ?? (granted < 0 ? null : choice.candidates[granted]!);
  rows.rounds.add(
    campaign,
    decision.round,
    decision.id,
    totals.time,
    REASONS.indexOf(decision.reason),
    limitingResource < 0 ? null : limitingResource,
    wanted === granted ? null : wanted < 0 ? VOID : choice.candidates[wanted]!.action,
    decision.probability,
    plain || isCertain(choice) ? null : choice.draw,
    choice.prices[0] ?? null,
    granted < 0 ? null : encodeAmounts(decision.amounts),
    shown && shown.action,
    shown && shown.reward,
    plain && plain.cost[0]!,
    plain ? null : encodeChoice(book, decision),
    encodeExtra(
      totals.period,
      context,
      traitsOf(settings).holds ? caps : null,
      limitingCap,
      circumstancesOf(book, decision),
    ),
  );
  addLaterPrices(rows, campaign, decision.round, choice.prices);
}
