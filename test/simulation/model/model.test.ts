import { summarize, withHighs } from '@paceline/audit';
import { command } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { auditedRun } from '../../support/audited-run.ts';
import { randomFrom } from '../../support/random.ts';
import { digestsOf, envelopesOf } from '../../support/digests.ts';
import { limitedTrafficOf } from '../../support/limited-traffic.ts';
import { START, trafficOf } from '../../support/traffic.ts';
import { variedTrafficOf } from '../../support/varied-traffic.ts';
import { Model } from './model.ts';
import Database from 'better-sqlite3';

const SEEDS = Array.from({ length: Number(process.env.MODEL_SEEDS ?? 1) }, (_, index) => index + 1);
/** How many campaigns have each kind of traffic. */
const KINDS = [
  [trafficOf, 80],
  [limitedTrafficOf, 80],
  [variedTrafficOf, 50],
].flatMap(([kind, count]) => new Array(count).fill(kind));
const DAY = 86_400_000;
const inOrder = (rows) => rows.map((row) => Object.values(row).join(' ')).sort();

/** Closes the campaign, and goes on with costs either side of its retirement. */
function withEnd(commands) {
  const [{ campaign }] = commands;
  const last = Math.max(...commands.map(({ time }) => (time < START + 400 * DAY ? time : 0)));
  const after = (days, type, fields) => command(type, campaign, { time: last + days * DAY, ...fields });
  const bill = (days) => after(days, 'adjust', { id: `bill${days}`, cost: { usd: '0.10' } });
  return [...commands, after(0, 'close', { id: 'end' }), after(89, 'tick'), bill(89), after(95, 'tick'), bill(96)];
}

function modelOf(commands, postings) {
  const decided = postings.flatMap(({ entries }) => entries.filter(({ type }) => type === 'RoundDecided'));
  const model = new Model(commands[0]);
  for (const command of commands) model.step(command, (round) => decided[round - 1].choice);
  return model;
}

it.each(SEEDS)('the pipeline and the model agree on random traffic, seed %i', async (seed) => {
  const streams = KINDS.map((kind, index) => kind(randomFrom(seed, `${index}`), `c${index}`, 160)).map(
    (commands, index) => (index % 10 === 0 ? withEnd(commands) : commands),
  );
  const { db: path, postings } = await auditedRun(streams.flat(), { partitions: 3 });
  const summaries = await withHighs(() => summarize(path));
  const digests = digestsOf(envelopesOf(postings));
  const db = new Database(path, { readonly: true });

  for (const commands of streams) {
    const { campaign } = commands[0];
    const rows = (columns, view, rest = '') =>
      db.prepare(`select ${columns} from ${view} where campaign = ? ${rest}`).all(campaign);
    const model = modelOf(
      commands,
      postings.filter((posting) => posting.campaign === campaign),
    );
    const summary = summaries.find((each) => each.campaign === campaign);

    const columns =
      "request_id, action, reason, probability, reward, period, iif(reason = 'cap', limiting_cap, null) cap";
    expect(rows(columns, 'decisions', 'order by round'), campaign).toEqual(
      model.rounds.map(({ id, action, reason, probability, reward, period, refusedBy = null }) => ({
        request_id: id,
        action,
        reason,
        probability: expect.closeTo(probability, 12),
        reward: action === 'void' ? 0 : (reward ?? null),
        period,
        cap: refusedBy?.cap ?? null,
      })),
    );
    const limits = postings
      .flatMap((posting) => (posting.campaign === campaign ? posting.entries : []))
      .flatMap(({ reason, limit }) => (reason === 'cap' ? [[limit.key, limit.max, limit.remaining]] : []));
    expect(limits, campaign).toEqual(
      model.rounds.flatMap(({ refusedBy: by }) => (by ? [[by.key, by.max, by.remaining]] : [])),
    );
    expect(
      model.rounds.filter(({ amounts, floor }) => amounts[0] < floor),
      campaign,
    ).toEqual([]);
    expect(inOrder(rows('request_id, resource, units, kind, period', 'spend')), campaign).toEqual(
      inOrder(model.spend.map(({ time: _, ...row }) => row)),
    );
    const used = rows('cap, key, max_units, spent_units, held_units', 'caps', 'and spent + held > 0');
    expect(inOrder(used), campaign).toEqual(inOrder(model.caps.rows()));
    model.names.forEach((resource, r) => {
      const of = `and resource = '${resource}'`;
      const balance = {
        budget: model.budget[r],
        spent: model.spent(r),
        held: model.held(r),
        overrun: model.overrun(r),
      };
      const amounts = Object.keys(balance).map((name) => `${name}_units ${name}`);
      const periods = model.periodRows(r);
      const all = (key) => [{ units: periods.reduce((sum, period) => sum + period[key], 0) }];
      expect(rows(amounts, 'balances', of), campaign).toEqual([balance]);
      expect(
        rows([...amounts, 'carried_units carried', 'stopping_time stoppingTime'], 'periods', `${of} order by period`),
        campaign,
      ).toEqual(periods);
      expect(rows('total(units) units', 'spend', of)).toEqual(all('spent'));
      expect(rows('total(units) units', 'holds', of)).toEqual(all('held'));
      // A period that passed with no command has no slots.
      const planned = `${of} and period in (select period from pacing where campaign = '${campaign}')`;
      expect(rows('total(spent_units) units', 'pacing', of), campaign).toEqual(
        rows('total(spent_units) units', 'periods', planned),
      );
    });
    expect(summary).toMatchObject({
      rejected: model.rejected,
      stoppingTime: model.stoppingTime ?? model.rounds.length,
      digest: digests[campaign],
    });
  }

  // The traffic must reach every rule, or the agreement says little.
  const distinct = (column, view) => db.prepare(`select distinct ${column} from ${view} order by 1`).pluck().all();
  expect(distinct('reason', 'decisions')).toHaveLength(13);
  const entries = postings.flatMap((posting) => posting.entries);
  const count = (test) => entries.filter(test).length;
  expect(count(({ settlement, earlier }) => settlement && earlier)).toBeGreaterThan(0);
  const lateTimeouts =
    "spend s join periods p using (campaign, period, resource) where kind = 'timeout' and s.time > p.end_time";
  expect(distinct('campaign', lateTimeouts).length).toBeGreaterThan(2);
  expect(count(({ skipped }) => skipped?.length > 0)).toBeGreaterThan(0);
  expect(distinct('sign(carried)', 'periods')).toEqual([-1, 0, 1]);
  for (const type of ['CarriedChanged', 'CapCaughtUp', 'KeyBlocked', 'MissedCostsTold', 'CampaignRetired'])
    expect(
      count((entry) => entry.type === type),
      type,
    ).toBeGreaterThan(0);
  expect(distinct('limiting_cap', "decisions where reason = 'cap'")).toEqual(
    expect.arrayContaining(['busy', 'flights', 'slides', 'tags']),
  );
  expect(count(({ kind }) => kind === 'flights')).toBeGreaterThan(2);
  expect(count(({ backdated }) => backdated?.period && backdated.caps.length > 0)).toBeGreaterThan(2);
  expect(count(({ settlement }) => settlement && settlement.counted !== null)).toBeGreaterThan(2);
  expect(db.prepare("select distinct note from regret where note like '%solver failed%'").all()).toEqual([]);
  expect(distinct('kind', 'spend')).toEqual(['adjust', 'correction', 'settle', 'timeout', 'unmatched']);
  expect(distinct('overrun > 0', 'balances')).toEqual([0, 1]);
  db.close();
});
