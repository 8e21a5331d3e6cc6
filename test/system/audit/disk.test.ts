/** What wide requests and idle campaigns store, and what the audit still shows of them. */
import { summarize } from '@paceline/audit';
import { Loop } from '@paceline/engine';
import { RoundLog } from '@paceline/optima';
import { describe, expect, it } from 'vitest';
import { readAudit } from '../../../services/audit/src/store/database.ts';
import { requestOf } from '../../../services/console/src/data/request.ts';
import { explanation } from '../../../services/console/src/views/explanation.ts';
import { bytesAnIdleDay, bytesARequest, wideTraffic } from '../../support/disk.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { auditOf, campaign, cells, verdictOn } from './stories.ts';

const AMPLE = { resources: { usd: { budget: 100, maxCost: 0.01 } }, plan: { weights: [1] } };

const sumOf = (candidates) => candidates.reduce((sum, { probability }) => sum + probability, 0);

function decisionsOf(commands) {
  const loop = new Loop();
  return commands.flatMap((each) => loop.send(each).posting.entries).filter(({ type }) => type === 'RoundDecided');
}

describe('a wide request', () => {
  it.each(['bandit', 'estimated'])(
    'of 1,000 actions takes under twice the room of 3, with %s feedback',
    async (feedback) => {
      const folder = scratchFolder();
      const [narrow, wide] = [
        await bytesARequest(folder, feedback, 3, 100),
        await bytesARequest(folder, feedback, 1000, 100),
      ];
      expect(wide / narrow).toBeLessThan(2);
    },
  );

  it('shows the best three, the one drawn, and where the draw fell among the rest', async () => {
    const commands = wideTraffic('bandit', 40, 60, AMPLE);
    const [db, decisions] = [await auditOf(commands), decisionsOf(commands)];
    const { id, round, wanted, choice } = decisions.findLast(
      (each) => each.wanted > 4 && each.wanted < 38 && each.choice.voidRank === 40,
    );
    const { candidates, voidProbability, draw } = choice;
    const listed = (index) => [index + 1, candidates[index].action, expect.closeTo(candidates[index].probability, 12)];
    const unlisted = (from, to) => [from + 1, null, expect.closeTo(sumOf(candidates.slice(from, to)), 12)];
    expect(cells(db, `SELECT rank, action, probability FROM mixtures WHERE round = ${round}`)).toEqual([
      ...[0, 1, 2].map(listed),
      unlisted(3, wanted),
      listed(wanted),
      unlisted(wanted + 1, 40),
      [41, 'void', expect.closeTo(voidProbability, 12)],
    ]);
    const drawn = `SELECT action FROM (SELECT action, sum(probability) OVER (ORDER BY rank) AS sum FROM mixtures
      WHERE round = ${round}) WHERE sum > ${draw} LIMIT 1`;
    expect(cells(db, drawn)).toEqual([[candidates[wanted].action]]);

    const [decision] = readAudit(db, (own) => requestOf(own, id)).decisions;
    expect(decision.mixture.map(({ count }) => count)).toEqual([1, 1, 1, wanted - 3, 1, 39 - wanted, 1]);
    expect(explanation(decision).join(' ')).toContain(
      `ranked ${candidates[0].action} first, but drew ${candidates[wanted].action} at random`,
    );
    expect((await verdictOn(db, commands)).differences).toEqual([]);
  });

  it('keeps every action on offer and the most that it might cost, once for each distinct offer', async () => {
    const names = Array.from({ length: 40 }, (_, index) => `a${index + 10}`);
    const actions = Object.fromEntries(names.map((name) => [name, name === 'a30' ? { maxCost: { usd: '0.01' } } : {}]));
    const c = campaign('c', { feedback: 'bandit', actions });
    const db = await auditOf([
      c.open,
      c.request('all', 1),
      c.request('lower', 2, { maxCost: { usd: '0.5' } }),
      c.request('fewer', 3, { actions: names.slice(5).map((action) => ({ action, maxCost: {} })) }),
    ]);
    const offered = (round) => cells(db, `SELECT action, amount FROM options WHERE round = ${round} ORDER BY action`);
    const costing = (amount) => (name) => [name, name === 'a30' ? 0.01 : amount];
    expect([1, 2, 3].map(offered)).toEqual([
      names.map(costing(3)),
      names.map(costing(0.5)),
      names.slice(5).map(costing(3)),
    ]);
    expect(cells(db, 'SELECT count(*) FROM menus')).toEqual([[2]]);
  });

  it('gives the estimate that all its candidates would', async () => {
    const commands = wideTraffic('bandit', 33, 600, AMPLE);
    const outcomes = new Map(commands.filter(({ type }) => type === 'outcome').map((each) => [each.id, each]));
    const log = new RoundLog(new Loop().send(commands[0]).posting.entries[0].settings);
    for (const { id, choice, granted, probability } of decisionsOf(commands)) {
      const [{ reward, cost }, offered] = [outcomes.get(id), choice.candidates.map(({ action }) => action)];
      const sample = { action: offered[granted], probability, reward, cost: [Math.round(cost.usd * 1e6)] };
      log.addPartialRound(0, offered, granted < 0 ? null : sample);
    }
    const { value } = log.solve({ budgets: [100e6], amounts: [[100e6]] }, ['dynamic']).optima.dynamic;
    expect(value).toBeGreaterThan(100);
    expect(summarize(await auditOf(commands))[0].benchmarks.dynamic).toBeCloseTo(value, 6);
  });
});

it.each([
  ['with nothing else', {}],
  ['with a target', { targets: { costPerReward: { usd: 2 } } }],
])('an idle daily campaign %s stores under 500 bytes a day', async (_, more) => {
  const { log, audit } = await bytesAnIdleDay(scratchFolder(), 20, 40, more);
  expect(log + audit).toBeLessThan(500);
});
