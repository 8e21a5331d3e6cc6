import { expect, test } from 'vitest';
import { loadCampaign } from '../campaign/load.ts';
import { CAMPAIGN, file, read, refusal } from '../scratch.fixture.ts';
import { openTraced } from './rounds.ts';

const BANDIT = ['feedback=bandit', 'actions=[a, b]'];

async function traces(log: string, ...sets: string[]) {
  const campaign = await loadCampaign(file('campaign.yaml', CAMPAIGN), sets);
  const found = [];
  for await (const rounds of (await openTraced(file('log.csv', log), campaign, { warn: expect.unreachable })).rounds)
    found.push(...rounds.map(({ trace, options }) => ({ ...trace, rewards: options.map(({ reward }) => reward) })));
  return found;
}

const BID_LOGS = [
  ['an empty price', 'reward,bid,won,usd\n1,9,1,7\n1,5,0,\n'],
  ['a price of 0', 'reward,Bid Price,Win,usd\n1,9,TRUE,7\n1,5,FALSE,0.00\n'],
  ['no column of wins', 'reward,bid,usd\n1,9,7\n1,5,NULL\n'],
  ['zeros and no column of wins', 'reward,bid,usd\n1,9,7\n1,5,0\n'],
  ['its own headers', 'reward,offer,result,usd\n1,9,won,7\n1,5,lost,\n', 'columns={ bid: offer, won: result }'],
];

test.each(BID_LOGS)('a bid log with %s is read as a win and a loss, and is never replayed', async (_, log, ...sets) => {
  expect(await traces(log, ...sets)).toMatchObject([
    { bid: 9e6, won: true },
    { bid: 5e6, won: false },
  ]);
  expect(await refusal(read(log, sets, { skipBadRows: true }))).toMatch(/:3, .*was lost.*paceline evaluate/);
});

test('a bid log that has every price is replayed, and one of wins alone comes with a warning', async () => {
  expect((await read('reward,bid,won,usd\n1,9,1,7\n1,5,0,8\n')).warnings).toEqual([]);
  expect((await read('reward,bid,usd\n1,9,7\n1,9,8\n')).warnings).toEqual([
    expect.stringContaining('only the auctions that were won'),
  ]);
});

test('auctions that are often free come with a warning, if nothing says that they were won', async () => {
  const { warnings } = await read(`reward,usd\n${'1,0\n1,5\n'.repeat(20)}`, ['feedback=auction', 'horizon.rounds=40']);
  expect(warnings).toEqual([expect.stringContaining('20 auctions have a price of 0')]);
});

test('columns called bid and win beside a choice of actions are not an auction', async () => {
  const log = 'round,action,reward,usd,bid,win\n1,a,1,0,5,0\n1,b,1,1,5,1\n2,a,1,0,5,0\n';
  expect((await read(log)).warnings).toEqual([]);
  expect(await traces(log)).toMatchObject([{ won: null }, { won: null }]);
});

test.each([
  ['action,reward,usd\na,1,1\nb,1,1\n', 'one action each'],
  ['round,action,reward,usd\n1,a,1,1\n2,a,1,1\n', 'one action each'],
  ['a.reward,a.usd,b.reward,b.usd\n1,1,,\n,,1,1\n', 'one action each'],
  ['round,action,reward,usd\n1,a,,1\n2,b,1,1\n', 'never scored'],
])('a log of chosen actions is not replayed to a learner (%#)', async (log, problem) =>
  expect(await refusal(read(log, BANDIT, { skipBadRows: true }))).toMatch(new RegExp(`${problem}.*paceline evaluate`)),
);

test('a log of chosen actions may have unscored rounds, and rounds in which nothing was done', async () => {
  expect(await traces('action,reward,usd,propensity\na,,1,25%\nvoid,,,0.5\n', ...BANDIT)).toMatchObject([
    { probability: 0.25, rewards: [NaN] },
    { probability: 0.5, rewards: [] },
  ]);
});

test.each([
  'round,action,reward,usd,chosen\n1,a,1,1,0\n1,b,1,1,1\n2,a,1,1,\n2,b,1,1,\n',
  'a.reward,a.usd,b.reward,b.usd,chosen\n1,1,1,1,b\n1,1,1,1,\n',
])('a whole log marks what was chosen by a flag or by name (%#)', async (log) =>
  expect(await traces(log)).toMatchObject([{ chosen: 'b' }, { chosen: null }]),
);

test.each([
  ['reward,bid,won,usd\n1,9,1,10\n', ':2, column "usd": "10" was paid for a lower bid'],
  ['reward,bid,won,usd\n1,9,maybe,7\n', ':2, column "won": "maybe" is neither 1 nor 0'],
  ['action,reward,usd,probability\na,1,1,0\n', ':2, column "probability": "0" is not the chance'],
  ['round,action,reward,usd,chosen\n1,a,1,1,1\n1,b,1,1,1\n', ':3, column "chosen": the round has two'],
  ['round,action,reward,usd\n1,a,,1\n1,b,1,1\n', ':3: the round has several options, and one has no reward'],
])('a trace that cannot be true is a bad row (%#)', async (log, message) =>
  expect(await refusal(traces(log))).toContain(message),
);
