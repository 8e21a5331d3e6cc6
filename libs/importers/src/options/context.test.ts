import { expect, it } from 'vitest';
import { read, refusal } from '../scratch.fixture.ts';

const BY_TEAM = 'caps.team={ by: team, max: 1 }';
const contexts = async (...given) =>
  (await read(...given)).commands.flatMap(({ type, context }) => (type === 'request' ? [context] : []));

it('reads the columns that caps and columns.context name, as text', async () => {
  const log =
    'round,action,reward,usd,Org Unit,Task,other\n1,a,1,1, 007 ,code,x\n1,b,1,1,,code,y\n2,a,1,1,__proto__,,z\n';
  expect(await contexts(log, [BY_TEAM, 'columns={ team: Org Unit, context: [task] }'])).toEqual([
    { team: '007', task: 'code' },
    { team: '__proto__' },
  ]);
});

it('reads numbers in the columns that are learned from, but not codes, nor keys that would change', async () => {
  const log = 'action,reward,usd,size,team\na,1,1,1.50,1.50\na,1,1,007,7\na,1,1,,x\n';
  expect(
    await contexts(log, [BY_TEAM, 'feedback=bandit', 'actions=[a]', 'learnFrom=[size, team]', 'horizon.rounds=3']),
  ).toEqual([{ size: 1.5, team: '1.50' }, { size: '007', team: 7 }, { team: 'x' }]);
});

it('reads a context that JSON Lines nest', async () => {
  expect(await contexts('{"reward":1,"usd":1,"context":{"team":"a"}}\n', [BY_TEAM])).toEqual([{ team: 'a' }]);
});

it('still takes columns.context for the header of a resource of that name', async () => {
  const sets = ['resources={ context: { budget: 9, maxCost: 9 } }', 'columns.context=Tokens'];
  expect((await read('reward,Tokens\n1,2\n', sets)).commands[1]).toMatchObject({
    context: null,
    options: [{ cost: { context: '2' } }],
  });
});

it.each([
  ['reward,usd\n1,1\n', [BY_TEAM], 'no column "team"'],
  ['reward,usd,team\n1,1,\n', [BY_TEAM], 'log.csv:2, column "team": is empty, and a cap is keyed by it'],
  [`reward,usd,team\n1,1,${'x'.repeat(129)}\n`, [BY_TEAM], 'is over 128 characters'],
  ['round,action,reward,usd,team\n1,a,1,1,x\n1,b,1,1,y\n', [BY_TEAM], "differs from the round's first row"],
  ['reward,usd\n1,1\n', ['caps.daily={ per: day, max: 1 }'], "a cap's windows need it"],
])('refuses bad input %#', async (log, sets, words) => {
  expect(await refusal(read(log, sets))).toContain(words);
});

it('reads on through the periods of a campaign with no end, without a warning', async () => {
  const { rounds, warnings } = await read('reward,usd\n1,1\n1,1\n1,1\n', ['horizon={ every: 2 }']);
  expect([rounds.length, warnings]).toEqual([3, []]);
});

it('takes context and revisions of caps in a command log', async () => {
  const log =
    '{"type":"adjust","id":"a","cost":{"usd":1},"context":{"team":"a"}}\n{"type":"revise","id":"v","caps":{"team":{"max":1.50}}}\n';
  expect((await read(log)).commands.slice(1)).toMatchObject([
    { context: { team: 'a' } },
    { settings: '{"caps":{"team":{"max":"1.5"}}}' },
  ]);
});
