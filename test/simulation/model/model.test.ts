import { summarize } from '@paceline/audit';
import { UPGRADE } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { auditedRun } from '../../support/audited-run.ts';
import { randomFrom } from '../../support/random.ts';
import { digestsOf, envelopesOf } from '../../support/digests.ts';
import { trafficOf } from '../../support/traffic.ts';
import { Model } from './model.ts';
import Database from 'better-sqlite3';

const SEEDS = Array.from({ length: Number(process.env.MODEL_SEEDS ?? 4) }, (_, index) => index + 1);
const CAMPAIGNS = 100;
const UNDER_RULES_1 = 30;
const inOrder = (rows) => rows.map((row) => Object.values(row).join(' ')).sort();

function modelOf(commands, postings) {
  const decided = postings.flatMap(({ entries }) => entries.filter(({ type }) => type === 'RoundDecided'));
  const model = new Model(commands[0], postings[0].rules);
  for (const command of commands) model.step(command, (round) => decided[round - 1].choice);
  return model;
}

it.each(SEEDS)('the pipeline and the model agree on random traffic, seed %i', async (seed) => {
  const streams = Array.from({ length: CAMPAIGNS }, (_, index) =>
    trafficOf(randomFrom(seed, `${index}`), `c${index}`, 160),
  );
  // The upgrade comes halfway through the first few, which run on under rules 1, and the others have rules 2.
  const [early, late] = [streams.slice(0, UNDER_RULES_1), streams.slice(UNDER_RULES_1)];
  const sent = [
    ...early.flatMap((each) => each.slice(0, 80)),
    UPGRADE,
    ...early.flatMap((each) => each.slice(80)),
    ...late.flat(),
  ];
  const { db: path, postings } = await auditedRun(sent, { partitions: 3 });
  const summaries = await summarize(path);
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

    expect(rows('request_id, action, reason, probability, reward', 'decisions', 'order by round'), campaign).toEqual(
      model.rounds.map(({ id, action, reason, probability, reward }) => ({
        request_id: id,
        action,
        reason,
        probability: expect.closeTo(probability, 12),
        reward: action === 'void' ? 0 : (reward ?? null),
      })),
    );
    expect(inOrder(rows('request_id, resource, units, kind', 'spend')), campaign).toEqual(inOrder(model.spend));
    model.names.forEach((resource, r) => {
      const of = `and resource = '${resource}'`;
      const balance = {
        budget: model.budget[r],
        spent: model.spent(r),
        held: model.held(r),
        overrun: model.overrun(r),
      };
      const columns = Object.keys(balance).map((name) => `${name}_units ${name}`);
      expect(rows(columns, 'balances', of), campaign).toEqual([balance]);
      expect(rows('total(units) units', 'spend', of)).toEqual([{ units: balance.spent }]);
      expect(rows('total(units) units', 'holds', of)).toEqual([{ units: balance.held }]);
      expect(rows('total(spent_units) units', 'pacing', of)).toEqual([{ units: balance.spent }]);
    });
    expect(summary).toMatchObject({
      rejected: model.rejected,
      stoppingTime: model.stoppingTime ?? model.rounds.length,
      digest: digests[campaign],
    });
  }

  // The traffic must reach every rule, or the agreement says little.
  const distinct = (column, view) => db.prepare(`select distinct ${column} from ${view} order by 1`).pluck().all();
  expect(new Set(postings.map(({ rules }) => rules))).toEqual(new Set([1, 2]));
  expect(distinct('reason', 'decisions')).toHaveLength(11);
  expect(distinct('kind', 'spend')).toEqual(['adjust', 'correction', 'settle', 'timeout', 'unmatched']);
  expect(distinct('overrun > 0', 'balances')).toEqual([0, 1]);
  db.close();
});
