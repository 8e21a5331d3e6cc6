/** Every figure and cause that the pages give for random histories is what the entries say. `CONSOLE_SEEDS` draws more. */
import { presentCampaign, seriesOf } from '@paceline/audit/reading';
import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { limitedTrafficOf } from '../../support/limited-traffic.ts';
import { randomFrom } from '../../support/random.ts';
import { insertRevision, revisedTrafficOf } from '../../support/revised-traffic.ts';
import { trafficOf } from '../../support/traffic.ts';
import { auditOf } from '../audit/stories.ts';
import { pageOf, reading } from './pages.ts';
import { Reading } from './reading.ts';

const SEEDS = Number(process.env.CONSOLE_SEEDS ?? 30);
const ZONE = { name: 'Asia/Kolkata', offsetMs: 19_800_000, label: 'GMT+5:30' };

const CAUSES = {
  declined: /pacer chose/,
  budget: /did not fit the budget/,
  cap: /a cap refused/,
  held: /open holds/,
  ahead: /ahead of the plan/,
  closed_slot: /closes that slot/,
  paused: /was paused/,
  not_started: /had not started/,
  reported: /had been reported/,
  ended: /horizon had ended/,
  closed: /campaign was closed/,
  stopped: /stopping time/,
};

/** The situations that came up, so that the test cannot pass for want of them. */
const met = new Set();

const number = (text = '0') =>
  Number(
    text
      .replaceAll(',', '')
      .replace('−', '-')
      .match(/-?[\d.]+(e-?\d+)?/)[0],
  );
/** Every resource here has two decimals. */
const units = (text) => Math.round(100 * number(text));
const about = (value) => ({
  asymmetricMatch: (shown) => Math.abs(shown - value) <= 2e-3 * Math.abs(value) + 1e-9,
  value,
});
const sum = (items, of) => items.reduce((all, item) => all + (of(item) ?? 0), 0);
const offsetOf = ({ settings }) => (settings.horizon.timeZone === ZONE.name ? ZONE.offsetMs : 0);
const local = (books, time) => new Date(time + offsetOf(books)).toISOString();
const moment = (books, time) =>
  `${local(books, time).slice(0, 16).replace('T', ' ')} ${offsetOf(books) ? ZONE.label : 'UTC'}`;
const listed = (books, of) =>
  books.settings.resources.flatMap(({ name }, i) =>
    of(i) ? `${(of(i) / 100).toLocaleString('en-US').replace('-', '−')} ${name}` : [],
  );

function isOver({ isClosed, settings: { horizon, renewal }, time, rounds }) {
  return (
    isClosed ||
    (horizon.timeZone ? time : rounds.length) >= (renewal ? (renewal.end ?? Infinity) : horizon.edges.at(-1))
  );
}

function checkMoney(books, page) {
  const { settings, present, periods } = books;
  expect(
    page
      .rows('#money')
      .map((row) => [row.Resource, ...['Budget', 'Spent', 'Held', 'Left', 'Overrun'].map((name) => units(row[name]))]),
  ).toEqual(
    settings.resources.map(({ name }, i) => {
      const [budget, spent, held] = [books.budgetOf(present, i), present.spent[i] ?? 0, present.held[i] ?? 0];
      return [name, budget, spent, held, Math.max(0, budget - spent - held), books.overrunOf(present, i)];
    }),
  );
  const overrun = periods.filter((period) => settings.resources.some((_, i) => books.overrunOf(period, i) > 0));
  expect(page.facts.Overrun !== undefined).toBe(overrun.length > 0);
  for (const period of overrun.slice(-3)) {
    const told = listed(books, (i) => books.overrunOf(period, i)).join(' and ');
    expect(page.facts.Overrun).toContain(settings.renewal ? `${told} in period ${period.number}` : told);
    if (period !== present) met.add('an earlier overrun');
  }
  for (const [topic, list] of [['On hold', 'held'], ...(periods.length > 1 ? [['All periods', 'spent']] : [])]) {
    const amounts = listed(books, (i) => sum(periods, (period) => period[list][i]));
    expect(page.facts[topic]?.match(/−?[\d,.]+ (usd|stock|gb|tokens)/g) ?? []).toEqual(amounts.slice(0, 3));
  }
  const rows = page.rows('#periods');
  const shown = periods.filter(
    (period) => settings.renewal && (period.number > periods.length - 12 || overrun.includes(period)),
  );
  expect(new Set(rows.map((row) => number(row.Period)))).toEqual(new Set(shown.map((period) => period.number)));
  for (const row of rows) {
    const [period, i] = [
      periods[number(row.Period) - 1],
      settings.resources.findIndex(({ name }) => name === row.Resource),
    ];
    expect(
      ['Budget', 'Carried in', 'Spent', 'Held', 'Overrun'].map((name) => units(row[name])),
      `period ${row.Period}`,
    ).toEqual([
      ...[period.stated, period.carried, period.spent, period.held].map((amounts) => amounts[i] ?? 0),
      books.overrunOf(period, i),
    ]);
    if (i === 0) expect([number(row.Requests), number(row.Reward)]).toEqual([period.requests, about(period.reward)]);
    if (period.carried[i]) met.add('rollover');
  }
}

function checkStop(books, { facts }) {
  const { rounds, present, settings } = books;
  if (rounds.length === 0) return;
  expect(facts.Requests).toContain(` ${present.granted} of ${present.requests}`);
  const last = rounds.findLast(({ granted }) => granted >= 0);
  const voids = rounds.slice(last?.round ?? 0);
  expect(facts['Last grant']).toContain(
    last ? `round ${last.round}, at ${moment(books, last.time)}.` : 'Nothing has been',
  );
  const causes = [
    ...facts['Last grant'].matchAll(/(\d+)(?: requests? (?:after it )?\w+ void,)? because ([^;.]+)/g),
  ].map(([, count, cause]) => [Object.keys(CAUSES).find((reason) => CAUSES[reason].test(cause)), Number(count)]);
  const counts = voids.map(({ reason }) => [reason, voids.filter((each) => each.reason === reason).length]);
  expect(new Map(causes)).toEqual(new Map(counts));
  expect(facts['Last grant'].includes('No request came after it')).toBe(voids.length === 0);
  const told = (facts['Ran low'] ?? '').split('The ').slice(1);
  expect(told).toHaveLength(Math.min(3, new Set(present.lows.map(({ resource }) => resource)).size));
  for (const text of told) {
    const i = settings.resources.findIndex(({ name }) => text.startsWith(name));
    expect(text).toContain(`after round ${present.lows.find(({ resource }) => resource === i).round},`);
    const hasRecovered = books.budgetOf(present, i) - (present.spent[i] ?? 0) >= settings.resources[i].maxCost;
    expect(text.includes('recovered')).toBe(hasRecovered);
    if (hasRecovered) met.add('a recovery');
  }
}

function checkDrift(db, page, standing) {
  const series = reading(db, (_, file) => seriesOf(file, presentCampaign(file, 'c')));
  page.rows('#money').forEach(({ Resource, 'Against plan': told }, i) => {
    if (told === undefined || told === 'a ceiling') return;
    const gaps = series.map(({ spent, planned, budgets }) =>
      budgets[i] ? (100 * (spent[i] - planned[i])) / budgets[i] : 0,
    );
    const shown = told === 'on plan' ? 0 : number(told) * (told.endsWith('ahead') ? 1 : -1);
    expect(Math.abs(shown - gaps.at(-1))).toBeLessThanOrEqual(0.0501);
    if (!standing.Spent.includes(` ${Resource} `)) return;
    if (shown !== 0)
      expect(page.texts('.tiles li')).toContainEqual(expect.stringMatching(`^${told}( of)? the ${Resource} plan`));
    expect([told, 'overrun']).toContain(standing['Against plan']);
  });
}

function checkAlerts(books, page, standing) {
  const { settings, present, rounds } = books;
  const index = (name) => settings.resources.findIndex((each) => each.name === name);
  const keyOf = (text) => {
    const [, key = '""', name] = text.match(/(?:key (".*") of the|The) cap "(\w+)"/);
    return books.keyOf(
      settings.caps.find((cap) => cap.name === name),
      JSON.parse(key),
    );
  };
  const told = page.texts('.concerns li');
  for (const text of told) {
    const [, kind] = text.match(/^(\w+)/);
    met.add(kind);
    const [, budget, period] = text.match(/he (\w+) budget(?: of period (\d+))?/) ?? [];
    const mark = Number(text.match(/reached (\d+)%/)?.[1]) / 100;
    if (text.includes(' cap "')) {
      const { max, spent, held } = keyOf(text);
      expect(isOver(books), text).toBe(false);
      if (kind === 'overrun') expect(spent, text).toBeGreaterThan(max);
      else if (mark < 1) expect(spent / max, text).toBeGreaterThanOrEqual(mark);
      else expect(spent + held + 300, text).toBeGreaterThan(max);
    } else if (kind === 'overrun')
      expect(books.overrunOf(books.periods[(period ?? 1) - 1], index(budget)), text).toBeGreaterThan(0);
    else if (kind === 'threshold')
      expect(present.spent[index(budget)] / books.budgetOf(present, index(budget)), text).toBeGreaterThanOrEqual(mark);
    else if (kind === 'refusing') {
      const voids = rounds.length - (rounds.findLast(({ granted }) => granted >= 0)?.round ?? 0);
      expect(text).toContain(`The latest ${voids} requests were void`);
      expect(text).toMatch(CAUSES[rounds.at(-1).reason]);
    }
  }
  const over = settings.resources.filter((_, i) => books.overrunOf(present, i) > 0);
  expect(standing['Against plan'] === 'overrun').toBe(over.length > 0);
  if (over.length > 0) expect(standing.Spent).toContain(` ${over[0].name} `);
  if (isOver(books)) return;
  for (const { name } of over) expect(told).toContainEqual(expect.stringContaining(`went past the ${name} budget`));
  if (page.rows('#earlier-alerts').length > 0) met.add('an alert that has gone');
}

function checkKeys(books, db) {
  const page = pageOf(db, '/keys', { id: 'c' });
  const addresses = page.attributes('tbody a', 'href').map((href) => new URLSearchParams(href.split('?')[1]));
  const seen = new Set(addresses.map((query) => `${query.get('cap')} ${query.get('key')}`));
  page.rows('main').forEach((row, at) => {
    const cap = books.settings.caps.find(({ name }) => name === addresses[at].get('cap'));
    const key = addresses[at].get('key');
    const { max, spent, held, end } = books.keyOf(cap, key);
    const read = cap.resource < 0 ? number : units;
    expect(
      [row.Limit, row.Spent, row.Held].map((cell) => read(cell)),
      `${cap.name} ${key}`,
    ).toEqual([max, spent, held]);
    met.add(row.State);
    if (isOver(books)) expect(row.State).toBe('ended');
    if (row.State === 'ended') return expect(isOver(books) || end <= books.time).toBe(true);
    const left = Math.max(0, max - spent - held);
    expect(read(row.Left)).toBe(left);
    if (end) expect(row.Until).toBe(moment(books, end));
    const refusal = books.rounds.findLast((round) => round.limitingCap === cap.name && round.limit?.key === key);
    if (row.State === 'blocked' && left > 0)
      expect(refusal.choice.candidates[Math.max(0, refusal.wanted)].cost[cap.resource]).toBeGreaterThan(left);
    if (row.State !== 'blocked') expect([left > 0, row.State === 'open']).toEqual([true, (spent + held) / max < 0.8]);
    if (at > 1) return;
    const own = pageOf(db, '/key', addresses[at]);
    expect(own.texts('.tiles b').map((figure) => read(figure))).toEqual([max, spent, held, left]);
    expect(own.text('.headline').includes('is blocked')).toBe(row.State === 'blocked');
  });
  for (const cap of books.settings.caps) {
    const { keys = [] } = [...books.windows.values()].findLast((window) => window.cap === cap.name) ?? {};
    for (const [key, [spent, held]] of keys) if (spent + held > 0) expect(seen).toContain(`${cap.name} ${key}`);
  }
}

function checkSpend(books, db, random) {
  const { bookings, settings } = books;
  const dayOf = ({ time }) => local(books, time).slice(0, 10);
  const groupings = { day: dayOf, period: ({ period }) => String(period), action: ({ action }) => action };
  if (bookings.some(({ context }) => context?.team)) groupings.team = ({ context }) => context?.team;
  for (const [by, groupOf] of Object.entries(groupings)) {
    const [from, to] =
      bookings.length > 0 && random.chance(0.5) ? [0, 1].map(() => dayOf(random.pick(bookings))).sort() : [];
    const period = random.chance(0.5) && random.pick(bookings)?.period;
    const within = bookings.filter(
      (each) => (!from || (dayOf(each) >= from && dayOf(each) <= to)) && (!period || each.period === period),
    );
    const expected = new Map();
    for (const each of within) {
      each.amounts.forEach((amount, i) => {
        if (amount === 0) return;
        const [{ name }, group] = [settings.resources[i], groupOf(each) ?? 'none'];
        const groups = expected.get(name) ?? expected.set(name, new Map()).get(name);
        groups.set(group, amount + (groups.get(group) ?? 0));
      });
    }
    const page = pageOf(db, '/spend', { id: 'c', by, ...(from && { from, to }), ...(period && { period }) });
    const totals = page.texts('.headline').filter((text) => text !== 'Nothing was spent.');
    const shown = totals.map((total, at) => {
      const rows = page.rows(`section:nth-of-type(${at + 2})`).map((row) => [row[by], units(row.Spent)]);
      expect(units(total)).toBe(sum(rows, ([, amount]) => amount));
      return [total.split(' ')[1], new Map(rows)];
    });
    expect(new Map(shown), `by ${by}`).toEqual(expected);
  }
}

function checkRequest(books, db, round) {
  const { id, choice, wanted, granted, reason, limit, limitingCap, limitingResource, settings } = round;
  if (books.rounds.some((other) => other.id === id && other !== round)) return;
  const page = pageOf(db, '/request', { id });
  const [headline, why] = [page.text('.headline'), page.texts('section:first-of-type .why').join(' ')];
  const isBid = granted >= 0 && settings.feedback === 'auction';
  expect(headline).toContain(
    isBid ? `Bid ${round.amounts[0] / 100}` : granted < 0 ? 'Void' : `Granted ${round.action}`,
  );
  expect(headline).toMatch(CAUSES[reason] ?? /^[^,]*$/);
  expect(page.text('p.terms')).toContain(moment(books, round.time));
  expect([why.includes('It won'), why.includes('It lost')]).toEqual([
    isBid && round.won === true,
    isBid && round.won === false,
  ]);
  if (isBid && round.won) {
    met.add('a win');
    expect(units(why.match(/paid (\S+)/)[1].replace('nothing', '0'))).toBe(round.paid[0]);
  }
  if (isBid && round.won === null)
    expect(why).toContain(round.isHeld ? 'still held' : round.paid[0] > 0 ? 'was charged' : 'was released');
  if (!limit && reason !== 'chosen' && reason !== 'declined') return expect(why).toBe('');

  const isFirst = wanted < 0 ? choice.voidRank === 0 : wanted === 0 && choice.voidRank > 0;
  expect(why.includes('at random'), why).toBe(!isFirst);
  if (!isFirst) met.add('an exploring draw');
  const room = why.match(/The (.*?) had room for (\S+) of its (\S+) /);
  expect(room !== null, why).toBe(
    limit !== null && limitingResource + (limitingCap ? 1 : 0) >= 0 && /budget|cap|held/.test(reason),
  );
  if (room) {
    const name = limitingCap
      ? `cap ${limitingCap}${limit.key && ` for ${limit.key}`}`
      : `${settings.resources[limitingResource].name} budget`;
    expect([room[1], ...room.slice(2).map((text) => (limitingResource < 0 ? number : units)(text))]).toEqual([
      name,
      limit.remaining,
      limit.max,
    ]);
    expect(why.match(/ask again at (.*?)\.( |$)/)?.[1]).toBe(
      limit.retryAt === null ? undefined : moment(books, limit.retryAt),
    );
    const cap = books.settings.caps.find((each) => each.name === limitingCap);
    if (cap && books.keyOf(cap, limit.key).max !== limit.max) met.add('a limit that has changed since');
  }
  const prices = [...why.matchAll(/Each (\w+) had a price of (\S+)/g)].map(([, name, price]) => [name, number(price)]);
  expect(prices).toEqual(
    choice.prices.flatMap((price, i) => (price > 0 ? [[settings.resources[i].name, about(100 * price)]] : [])),
  );
  const { toll, action } = choice.candidates[wanted] ?? {};
  if (toll?.some((each) => each > 0)) {
    met.add('a toll');
    expect(why, action).toContain('Its paced keys raised the price');
  }
  for (const row of page.rows('section > .scroll')) {
    const {
      cost,
      expected,
      toll: own,
    } = choice.candidates.find((each) => each.action === row['Action, best first']) ?? {};
    const known = expected?.cost ?? (settings.feedback === 'upfront' ? cost : undefined);
    expect(row['Cost at the prices'] !== undefined).toBe(known !== undefined);
    if (!known) continue;
    const charge = sum([...known.keys()], (i) => known[i] * (choice.prices[i] + (own?.[i] ?? 0))) + (own?.at(-1) ?? 0);
    expect(number(row['Cost at the prices'])).toEqual(about(charge));
  }
}

/** A small budget that nothing replenishes. */
function starvedTrafficOf(random, id, length, keys) {
  const resources = { usd: { budget: '6.00', maxCost: '3.00', decimals: 2 } };
  const own = { ...keys, resources, feedback: 'bandit', actions: ['a', 'b', 'c'], preset: 'asap', plan: 'even' };
  return trafficOf(random, id, length, { ...own, horizon: { rounds: 500 } }).filter(
    ({ type }) => !/revise|pause|close/.test(type),
  );
}

function historyOf(random, seed) {
  const draw = [limitedTrafficOf, revisedTrafficOf, limitedTrafficOf, limitedTrafficOf, starvedTrafficOf][seed % 5];
  const [open, ...rest] = draw(random, 'c', 160, { alertAt: ['50%', '80%'] });
  const file = JSON.parse(open.settings);
  if (file.horizon.every === 'day') file.horizon.timeZone = random.pick(['UTC', ZONE.name]);
  const commands = [{ ...open, settings: JSON.stringify(file) }, ...rest.slice(0, 40 + random.below(130))];
  if (seed % 5 === 0) commands.splice(9, 0, command('adjust', 'c', { id: 'invoice', cost: { usd: '250' } }));
  if (seed % 2 === 0)
    insertRevision(commands, commands.length - random.below(9), 'top-up', { resources: { usd: { budget: 300 } } });
  return commands;
}

it.each(Array.from({ length: SEEDS }, (_, seed) => seed))('tells history %i as its entries do', async (seed) => {
  const [random, loop] = [randomFrom(seed, 'console'), new Loop()];
  const commands = historyOf(random, seed);
  const books = new Reading(commands.map((each) => loop.send(each).posting));
  const db = await auditOf(commands);
  const [page, [standing]] = [pageOf(db, '/campaign', { id: 'c' }), pageOf(db, '/campaigns').rows('main')];
  checkMoney(books, page);
  checkStop(books, page);
  checkDrift(db, page, standing);
  checkAlerts(books, page, standing);
  checkKeys(books, db);
  checkSpend(books, db, random);
  for (const round of books.rounds.filter(({ round }) => round % 3 === seed % 3)) checkRequest(books, db, round);
  expect(standing.Granted).toContain(`${sum(books.periods, ({ granted }) => granted)} of ${books.rounds.length}`);
  expect(number(page.text('#rejections .caption'))).toBe(books.rejected);
});

it('has met every situation that it checks', () => {
  const situations = ['an earlier overrun', 'rollover', 'a recovery', 'an alert that has gone', 'a win', 'a toll'];
  const [alerts, states] = [
    ['overrun', 'threshold', 'refusing'],
    ['blocked', 'nearly blocked', 'open', 'ended'],
  ];
  const wanted = [...situations, ...alerts, ...states, 'an exploring draw', 'a limit that has changed since'];
  expect(wanted.filter((situation) => !met.has(situation))).toEqual([]);
});
