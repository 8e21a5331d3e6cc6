/** The audit stores what each revision changed, and gives back the whole settings and plan of any step. */
import { statSync } from 'node:fs';
import { project } from '@paceline/audit';
import { foldEntry, foldTime, Loop, openFold } from '@paceline/engine';
import { loadConverter } from '@paceline/converter';
import { stampedRecordOf } from '@paceline/runtime';
import { postingFrames } from '@paceline/schemas';
import { verify } from '@paceline/verifier';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { Projection } from '../../../services/audit/src/projection/projection.ts';
import { readAudit } from '../../../services/audit/src/store/database.ts';
import { termsAt } from '../../../services/audit/src/store/lookups.ts';
import { randomFrom } from '../../support/random.ts';
import { at, auditOf, campaign, cells, iso, newPath, verdictOn } from './stories.ts';

const resources = { usd: { budget: 10, maxCost: 3 }, gb: { budget: 7, maxCost: 1 } };
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

/** Revisions of every kind: before the start, within slots, on their edges, twice at once and after the end. */
function revisedAtRandom(seed, keys = {}) {
  const random = randomFrom(seed, 'revisions');
  const onClock = seed % 2 === 1;
  const planned = () =>
    onClock && random.chance(0.5)
      ? { hours: upTo(24).map(() => random.below(4) / 3) }
      : { weights: [1, ...upTo(random.below(4)).map(() => random.below(3) / 7)] };
  const horizon = onClock ? { start: iso(60), end: iso(600), expectedRounds: 50 } : { rounds: 12 };
  const c = campaign('c', { resources, horizon, plan: planned(), actions: ['take'], ...keys });
  let [minute, rounds] = [0, 0];
  const changes = [
    () => ({ resources: { usd: { budget: random.below(30) } } }),
    () => ({ plan: planned() }),
    () => ({ actions: [`${random.below(1000)}`] }),
    () => ({
      horizon: onClock ? { end: iso(minute + random.pick([0, 45, 300])) } : { rounds: rounds + random.pick([0, 2, 9]) },
    }),
  ];
  const commands = upTo(80).map((index) => {
    minute += random.pick([0, 0, 15, 60]);
    if (random.chance(0.6)) return c.revise(`v${index}`, minute, random.pick(changes)());
    return c.offer(`r${++rounds}`, minute, 1, '0.3');
  });
  return [c.open, ...commands];
}

function postingsOf(commands) {
  const loop = new Loop();
  return commands.map((each) => loop.send(each).posting);
}

/** The settings and the plan after the opening and after each change, by the engine's own fold. */
function termsOf([opening, ...postings]) {
  const folded = openFold(opening.entries[0].settings, opening.time);
  return [opening, ...postings].flatMap((posting) => {
    foldTime(folded, posting.time);
    return posting.entries.flatMap((entry) => {
      foldEntry(folded, entry);
      return 'settings' in entry || entry.replan ? [{ settings: folded.settings, plan: folded.plan }] : [];
    });
  });
}

const stepsIn = (db) => cells(db, 'SELECT step FROM plans ORDER BY step').flat();

it.each(upTo(8))('gives the terms of every step, and the plan in force, for seed %i', async (seed) => {
  const commands = revisedAtRandom(seed);
  const [db, wanted] = [await auditOf(commands), termsOf(postingsOf(commands))];
  expect(wanted.length).toBeGreaterThan(25);
  const read = (steps) => readAudit(db, (own) => steps.map((step) => termsAt(own, 0, step)));
  const everyThird = (_, index) => index % 3 === 0;
  expect(read(stepsIn(db))).toMatchObject(wanted);
  expect(read(stepsIn(db).filter(everyThird))).toMatchObject(wanted.filter(everyThird));
  expect(read(stepsIn(db).toReversed())).toMatchObject(wanted.toReversed());

  const { edges, amounts } = wanted.at(-1).plan;
  const time = (edge) => (seed % 2 === 1 ? new Date(edges[edge]).toISOString() : null);
  const sql = `SELECT slot, iif(time_zone IS NULL, NULL, start_time) AS a, iif(time_zone IS NULL, NULL, end_time) AS b,
    planned FROM pacing JOIN campaigns USING (campaign) WHERE slot < ${edges.length - 1} OR planned <> 0`;
  expect(cells(db, sql)).toEqual(
    upTo(edges.length - 1).flatMap((slot) =>
      amounts.map((row) => [slot, time(slot), time(slot + 1), expect.closeTo(row[slot] / 1e6, 12)]),
    ),
  );
});

describe('periods that repeat the one before', () => {
  const DAY = 1440;

  /** Some days have requests, a revision or a late cost, and some no command. The clocks go back on the sixth. */
  function daysAtRandom(seed) {
    const random = randomFrom(seed, 'days');
    const horizon = { start: '2026-10-27 00:00', every: 'day', timeZone: 'America/New_York', expectedRounds: 9 };
    const [plan, rollover] = [{ hours: upTo(24).map((hour) => hour % 3) }, random.pick(['none', '50%', 'all'])];
    const c = campaign('c', {
      resources,
      horizon,
      plan,
      rollover,
      actions: ['take'],
      caps: { each: { by: 'action', max: 99 } },
    });
    const events = [
      (id, minute) => c.tick(minute),
      (id, minute) => c.offer(id, minute, 1, '2'),
      (id, minute) => c.adjust(id, minute, { cost: { usd: '3' }, at: at(minute - DAY) }),
      (id, minute) =>
        c.revise(id, minute, {
          labels: { last: id },
          actions: [id],
          caps: { each: { overrides: { take: minute % 97 } } },
        }),
      (id, minute) =>
        c.revise(id, minute, {
          resources: { usd: { budget: 5 + random.below(9) } },
          thisPeriodOnly: random.chance(0.5),
        }),
    ];
    const days = upTo(30).flatMap((day) => {
      const midnight = (148 + day) * DAY + 300;
      if (random.chance(0.1)) return [];
      return [c.tick(midnight), ...(random.chance(0.5) ? [random.pick(events)(`e${day}`, midnight + 400)] : [])];
    });
    return [c.open, ...days];
  }

  it.each(upTo(4))('give their terms and their slots, for seed %i', async (seed) => {
    const commands = daysAtRandom(seed);
    const [db, wanted] = [await auditOf(commands), termsOf(postingsOf(commands))];
    expect(cells(db, 'SELECT count(*) FROM plan_repeats')[0][0]).toBeGreaterThan(8);
    const steps = cells(db, 'SELECT step FROM plans UNION SELECT step FROM plan_repeats ORDER BY step').flat();
    const read = (some) => readAudit(db, (own) => some.map((step) => termsAt(own, 0, step)));
    expect(read(steps)).toMatchObject(wanted);
    expect(read(steps.toReversed())).toMatchObject(wanted.toReversed());

    const plans = new Map(wanted.map(({ settings, plan }) => [settings.renewal.period, plan]));
    const slots = [...plans].flatMap(([period, { edges, amounts }]) =>
      amounts[0].map((units, slot) => [
        period,
        ...edges.slice(slot, slot + 2).map((edge) => new Date(edge).toISOString()),
        expect.closeTo(units / 1e6, 12),
      ]),
    );
    expect(
      cells(db, "SELECT period, start_time, end_time, planned FROM pacing WHERE resource = 'usd' ORDER BY slot"),
    ).toEqual(slots);
    expect((await verdictOn(db, commands)).differences).toEqual([]);
  });
});

describe('the size of the file', () => {
  const sizeOf = async (commands) => statSync(await auditOf(commands)).size;

  it('grows in step with the revisions, though each cuts a slot', async () => {
    const c = campaign('c', { resources, horizon: { rounds: 100_000 } });
    const pair = (i) => [
      c.offer(`r${i}`, 1, 1, '0.001'),
      c.revise(`v${i}`, 1, { resources: { usd: { budget: 11 + i } } }),
    ];
    expect(await sizeOf([c.open, ...upTo(400).flatMap(pair)])).toBeLessThan(400 * 4_000);
  });

  it('hardly grows with budgets, days and actions added to a year of hours', async () => {
    const horizon = { start: iso(0), end: iso(365 * 1440), expectedRounds: 1e6 };
    const actions = upTo(900).map((index) => `creative-${index}`);
    const c = campaign('c', { resources, horizon, actions, plan: { hours: upTo(24) } });
    const revisions = upTo(10).flatMap((i) => [
      c.revise(`budget ${i}`, i, { resources: { usd: { budget: 11 + i } } }),
      c.revise(`day ${i}`, i, { horizon: { end: iso((366 + i) * 1440) } }),
      c.revise(`action ${i}`, i, { actions: [`new-${i}`] }),
    ]);
    expect((await sizeOf([c.open, ...revisions])) - (await sizeOf([c.open]))).toBeLessThan(30 * 6_000);
  });
});

describe('rows that are whole, as in format 1', async () => {
  const commands = revisedAtRandom(1);
  const { olderEntries } = await loadConverter();
  async function* records() {
    yield commands.map((each, offset) => ({ ...stampedRecordOf(each), offset }));
  }
  const history = [{ commands: records, entries: () => olderEntries(records(), { partition: 0, partitions: 1 }) }];
  const envelopes = [];
  for await (const frames of history[0].entries())
    envelopes.push(...frames.flatMap(({ value }) => postingFrames.decode(value).envelopes));
  const faults = async (db) => (await verify(db, { running: true, withHistory: (_, use) => use(history) })).differences;

  function edit(path, change) {
    const db = new Sqlite(path);
    const guard = db.prepare("SELECT sql FROM sqlite_schema WHERE name = 'plans_no_update'").pluck().get();
    db.exec('DROP TRIGGER plans_no_update');
    change(db);
    db.exec(guard).close();
  }

  /** An audit whose first rows are whole, and which today's writer then carried on. */
  function continued() {
    const path = newPath();
    const apply = (from, to) => {
      const projection = new Projection(path, 1, () => undefined);
      const { checksum } = envelopes[to - 1];
      projection.apply(0, envelopes.slice(from, to), () => ({ offset: to, sequence: to, checksum, stretch: 0 }));
      projection.close();
    };
    apply(0, 12);
    const [steps, terms] = [stepsIn(path), termsOf(envelopes.map(({ event }) => event))];
    edit(path, (db) =>
      steps.forEach((step, index) => {
        const { settings, plan } = terms[index];
        const slots = upTo(plan.edges.length - 1).map((slot) => [
          ...plan.edges.slice(slot, slot + 2),
          ...[plan.amounts, plan.before, plan.closed].map((table) => table.map((row) => row[slot])),
        ]);
        db.prepare(
          `UPDATE plans SET settings = ?, slots = ?, kept_slots = 0, grid = NULL, kept_grid = 0, actions = NULL,
            kept_actions = 0, remainder = NULL WHERE step = ?`,
        ).run(JSON.stringify(settings), JSON.stringify(slots), step);
      }),
    );
    apply(12, envelopes.length);
    return path;
  }

  it('are carried on by later revisions, and verify', async () => {
    const db = continued();
    expect(cells(db, 'SELECT count(*) FROM plans WHERE grid IS NULL')[0][0]).toBeGreaterThan(2);
    const plain = newPath();
    await project(history, plain);
    expect(cells(db, 'SELECT * FROM pacing')).toEqual(cells(plain, 'SELECT * FROM pacing'));
    expect(readAudit(db, (own) => stepsIn(db).map((step) => termsAt(own, 0, step)))).toMatchObject(
      termsOf(envelopes.map(({ event }) => event)),
    );
    expect(await faults(db)).toEqual([]);
  });

  const FIRST_AFTER = 'step = (SELECT min(step) FROM plans WHERE grid IS NOT NULL)';
  it.each([
    "slots = json_set(slots, '$[0][2][0]', 1) WHERE grid IS NULL",
    "slots = json_insert(slots, '$[#]', json('[5,5,[9,9],[0,0],[true,true]]')) WHERE grid IS NULL",
    "settings = json_set(settings, '$.seed', 9) WHERE grid IS NULL",
    "settings = 'no JSON' WHERE grid IS NULL",
    'kept_slots = 1 WHERE grid IS NULL',
    `grid = json_set(grid, '$[0][2][0]', 99) WHERE ${FIRST_AFTER}`,
    `remainder = json_set(remainder, '$.listedSlots', 99) WHERE ${FIRST_AFTER}`,
  ])('fail to verify after SET %s', async (sql) => {
    const db = continued();
    edit(db, (own) => own.exec(`UPDATE plans SET ${sql}`));
    expect(await faults(db)).toMatchObject([{ campaign: 'c' }]);
  });
});
