/** A campaign's money: what is spent and left, when grants stopped, and each period's books. */
import { type Account, positionOfStop, progressOf, requestsOf } from '../data/account.ts';
import { amountsOf, type Finish, finishOf, gapsOf, isOver, type LastRequest, tellingResource } from '../data/course.ts';
import type { Period } from '../data/periods.ts';
import { brief, counted, figure, grouped, moment, percent } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { REASON_WORDS } from '../vocabulary.ts';
import { changeLink, link, type Reader } from './links.ts';
import { alarm, caption, facts, section, sentences, table, tiles, when } from './parts.ts';
import { scoreOf, shareOf } from './reward.ts';

/** A sentence names this many things, and a table has the rest. */
const NAMED = 3;
const PERIODS_LISTED = 12;

const SPANS: [ms: number, unit: string][] = [
  [86_400_000, 'day'],
  [3_600_000, 'hour'],
  [60_000, 'minute'],
];

export function describeFinish(finish: Finish | null, zone: string | null): Content {
  if (!finish) return null;
  const { exhaustsAt, isExhausted, finalShare } = finish;
  if (isExhausted) return 'has run out';
  if (typeof exhaustsAt === 'number') return `runs out in round ${grouped(exhaustsAt)}`;
  if (exhaustsAt !== null) return html`runs out ${when(exhaustsAt, zone)}`;
  return finalShare < 1 ? `ends ${percent(finalShare)} spent` : 'lasts to the end';
}

/** Null where it is not known. */
export function describeLastRequest(last: LastRequest | null, zone: string | null): string | null {
  if (!last?.time) return null;
  const { time, agoMs } = last;
  if (agoMs === null) return moment(time, zone);
  const span = SPANS.find(([ms]) => agoMs >= ms);
  return span ? `${counted(Math.floor(agoMs / span[0]), span[1])} ago` : 'just now';
}

export function describeGap(gap: number): string {
  return Math.abs(gap) < 0.0005 ? 'on plan' : `${percent(Math.abs(gap))} ${gap > 0 ? 'ahead' : 'behind'}`;
}

function inSentence(items: readonly string[], separator = ' and '): string {
  return (
    items.slice(0, NAMED).join(separator) + (items.length > NAMED ? `${separator}${items.length - NAMED} more` : '')
  );
}

/** Those that are not zero. */
export function amountsIn({ settings }: Account, units: readonly number[]): string {
  return inSentence(
    settings.resources.flatMap(({ name }, i) =>
      units[i] ? `${grouped(amountsOf(settings, i)(units[i]))} ${name}` : [],
    ),
  );
}

function overAll({ periods, settings }: Account, list: 'spent' | 'held'): number[] {
  return settings.resources.map((_, i) => periods.reduce((sum, period) => sum + period[list][i]!, 0));
}

function requests(account: Account): string {
  const { summary, settings, lastRequest } = account;
  const [{ leased }, verb] = [summary, summary.auction ? 'bid on' : 'granted'];
  if (leased)
    return sentences(
      `Holders ${verb} ${grouped(leased.granted)} of ${grouped(leased.requests)}${summary.period ? ', over all periods' : ''}.`,
      summary.rounds > 0 && `Outside leases it ${verb} ${grouped(summary.granted)} of ${grouped(summary.rounds)}.`,
    );
  if (summary.rounds === 0) return isOver(summary.status) ? 'None came.' : 'None has come yet.';
  const { rounds, granted } = requestsOf(account);
  const latest = describeLastRequest(lastRequest, settings.horizon.timeZone);
  return sentences(
    `It ${verb} ${grouped(granted)} of ${grouped(rounds)}${summary.period ? ' in this period' : ''}.`,
    latest && `The latest was ${lastRequest!.agoMs === null ? 'at ' : ''}${latest}.`,
  );
}

const roundAt = ({ settings }: Account, round: number, time: number | string | null): string =>
  `round ${grouped(round)}${time === null ? '' : `, at ${moment(time, settings.horizon.timeZone)}`}`;

function lastGrant(account: Account): string {
  const { totals, voids } = account;
  const { rounds, lastGrantedRound: last, lastGrantedTime } = totals;
  const [since, read] = [rounds - (last ?? 0), voids.reduce((sum, { count }) => sum + count, 0)];
  const because = ({ reason }: (typeof voids)[0]): string => `because ${REASON_WORDS[reason]!.because}`;
  const why = voids.map((each) => `${grouped(each.count)} ${because(each)}`).join('; ');
  const ofAll = read !== since ? '' : voids.length === 1 ? `, ${because(voids[0]!)}` : `: ${why}`;
  return sentences(
    last === null ? 'Nothing has been granted.' : `It was in ${roundAt(account, last, lastGrantedTime)}.`,
    since === 0
      ? 'No request came after it.'
      : `${counted(since, 'request')} ${last === null ? '' : 'after it '}${since === 1 ? 'was' : 'were'} void${ofAll}.`,
    read > 0 && read < since && `Among ${grouped(read)} of the latest: ${why}.`,
  );
}

function ranLow(account: Account): string {
  const { stops, settings, totals } = account;
  const told = stops.slice(0, NAMED).map((stop) => {
    const i = settings.resources.findIndex(({ name }) => name === stop.resource);
    const left = totals.budget[i]! - totals.spent[i]!;
    const time = stop.time && `at ${moment(stop.time, settings.horizon.timeZone)}`;
    const place = totals.leased ? time : `after ${roundAt(account, stop.round, stop.time)}`;
    const through = percent(progressOf(account, positionOfStop(account, stop)));
    return sentences(
      `The ${stop.resource} budget first had less than its maxCost left ${place}, ${through} of the way through.`,
      left >= settings.resources[i]!.maxCost &&
        `It has since recovered, and ${grouped(amountsOf(settings, i)(left))} is unspent.`,
    );
  });
  return sentences(...told);
}

const hasOverrun = ({ overrun }: Period): boolean => overrun.some((units) => units > 0);

function overruns(account: Account): Content {
  const told = account.periods
    .filter(hasOverrun)
    .toReversed()
    .map(
      ({ number, overrun }) =>
        `${amountsIn(account, overrun)}${account.summary.period ? ` in period ${grouped(number)}` : ''}`,
    );
  return told.length > 0 && alarm(`${inSentence(told, '; ')}.`);
}

function figures(account: Account): Markup {
  const { settings, totals, summary } = account;
  const [i, score] = [tellingResource(account), scoreOf(account)];
  const { name, pace } = settings.resources[i]!;
  const [budget, spent, gap] = [totals.budget[i]!, totals.spent[i]!, gapsOf(account)[i]!];
  return tiles(
    budget > 0 && [percent(spent / budget), `of the ${name} budget spent`],
    [brief(amountsOf(settings, i)(Math.max(0, budget - spent - totals.held[i]!))), `${name} left`],
    pace &&
      budget > 0 && [
        percent(Math.abs(gap)),
        `${gap > 0 ? 'ahead of' : gap < 0 ? 'behind' : 'from'} the ${name} plan, ${isOver(summary.status) ? 'at the end' : 'now'}`,
      ],
    [figure(summary.reward), (summary.period ?? 1) > 1 ? 'reward, over all periods' : 'reward'],
    score && score.optimum > 0 && !score.partial && [shareOf(score), 'of its benchmark'],
  );
}

function budgets(account: Account, reader: Reader): Content {
  const { settings, totals } = account;
  const amount = (units: (i: number) => number) => (i: number) => grouped(amountsOf(settings, i)(units(i)));
  const unlessZero = (units: number[]) => (i: number) => units[i] !== 0 && amount(() => units[i]!)(i);
  const [gaps, { id, resources }] = [gapsOf(account), settings];
  return table(
    [...resources.keys()],
    [
      ['Resource', (i) => resources[i]!.name],
      ['Budget', amount((i) => totals.budget[i]!), 'number'],
      ['Of that, carried in', unlessZero(account.periods.at(-1)!.carried), 'number'],
      ['Spent', amount((i) => totals.spent[i]!), 'number'],
      ['Held', unlessZero(totals.held), 'number'],
      ['Left', amount((i) => Math.max(0, totals.budget[i]! - totals.spent[i]! - totals.held[i]!)), 'number'],
      ['Overrun', unlessZero(totals.overrun), 'number'],
      ['Against plan', (i) => (resources[i]!.pace ? totals.budget[i]! > 0 && describeGap(gaps[i]!) : 'a ceiling')],
      ['Projected finish', (i) => describeFinish(finishOf(account, i), settings.horizon.timeZone)],
      [
        '',
        (i) =>
          resources.length > 1 &&
          !isOver(totals.status) &&
          changeLink(reader, 'Change', { id, resource: resources[i]!.name }),
      ],
    ],
  );
}

export function moneyView(account: Account, reader: Reader): Markup | null {
  const { summary, periods } = account;
  const spent = Object.entries(summary.resources).map(
    ([name, each]) => `${brief(each.spent)} of ${brief(each.budget)} ${name}`,
  );
  const [held, all] = [amountsIn(account, overAll(account, 'held')), amountsIn(account, overAll(account, 'spent'))];
  return section(
    'Money',
    html`<p class="headline">
      Spent ${inSentence(spent)}${summary.period && ` in period ${grouped(summary.period)}`}.
    </p>`,
    figures(account),
    facts({
      Overrun: overruns(account),
      'All periods':
        periods.length > 1 &&
        `Periods ${grouped(periods[0]!.number)} to ${grouped(summary.period!)} spent ${all || 'nothing'}.`,
      Requests: requests(account),
      'Last grant': summary.rounds > 0 && !summary.leased && lastGrant(account),
      'Ran low': ranLow(account),
      'On hold':
        held &&
        `${account.leases.length > 0 ? 'Leases and open grants' : 'Grants whose cost has not come'} hold ${held}.`,
    }),
    budgets(account, reader),
  );
}

export function periodsTable(
  { settings }: Pick<Account, 'settings'>,
  periods: readonly Period[],
  reader: Reader,
): Content {
  const rows = periods.flatMap((period) => settings.resources.map(({ name }, i) => ({ ...period, name, i })));
  type Row = (typeof rows)[0];
  const amount = (list: 'budget' | 'carried' | 'spent' | 'held' | 'overrun') => (row: Row) =>
    (list === 'budget' || list === 'spent' || row[list][row.i] !== 0) &&
    grouped(amountsOf(settings, row.i)(row[list][row.i]!));
  return table(rows, [
    ['Period', ({ number }) => link(reader, grouped(number), 'spend', { id: settings.id, period: number })],
    ['From', ({ startsAt }) => when(startsAt, settings.horizon.timeZone)],
    ['Resource', ({ name }) => name],
    ['Budget', amount('budget'), 'number'],
    ['Carried in', amount('carried'), 'number'],
    ['Spent', amount('spent'), 'number'],
    ['Held', amount('held'), 'number'],
    ['Overrun', (row) => row.overrun[row.i]! > 0 && alarm(amount('overrun')(row)), 'number'],
    ['Requests', ({ requests: count, i }) => i === 0 && count !== null && grouped(count), 'number'],
    ['Reward', ({ reward, i }) => i === 0 && figure(reward), 'number'],
  ]);
}

export function periodsView(account: Account, reader: Reader): Markup | null {
  const { periods, summary } = account;
  if (!summary.period) return null;
  const earlier = periods.slice(0, -PERIODS_LISTED).filter(hasOverrun).slice(-PERIODS_LISTED);
  const shown = [...earlier, ...periods.slice(-PERIODS_LISTED)].toReversed();
  const rest = reader ? 'The Spend page has any period.' : "The audit's periods view has them all.";
  return section(
    'Periods',
    periodsTable(account, shown, reader),
    caption(
      shown.length < periods.length &&
        `The latest ${PERIODS_LISTED}, and up to as many earlier ones with an overrun. ${rest}`,
    ),
  );
}
