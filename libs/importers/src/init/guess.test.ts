import { expect, test } from 'vitest';
import { loadCampaign } from '../campaign/load.ts';
import { openLog } from '../log.ts';
import { file, refusal } from '../scratch.fixture.ts';
import { guessCampaign } from './guess.ts';

const rows = (header: string, row: (at: number) => string, count = 60) =>
  [header, ...Array.from({ length: count }, (_, at) => row(at))].join('\n');
const minute = (at: number) => `2026-03-02 10:${String(at).padStart(2, '0')}:30`;

/** Also checks that the file as written loads to the same campaign, and reads the whole log without a warning. */
async function guess(log: string, ...sets: string[]) {
  const path = file('My Export (1).csv', log);
  const guessed = await guessCampaign(path, sets, { warn: expect.unreachable });
  const campaign = await loadCampaign(file('guessed.yaml', guessed.toYaml('schema.json')));
  expect(campaign.document).toEqual(guessed.document);
  for await (const batch of (await openLog(path, { campaign, warn: expect.unreachable })).batches)
    expect(batch).not.toEqual([]);
  return guessed;
}

test('writes each guess with its reason', async () => {
  const log = rows(
    'Request ID,Model,Quality,Cost (USD),Latency',
    (at) => `q${at >> 1},${at % 2 ? 'large,0.93,$0.125' : 'small,0.4,$0.0013'},7`,
  );
  const { toYaml, unused } = await guess(log);
  expect(unused).toEqual(['Latency']);
  expect(toYaml()).toMatchInlineSnapshot(`
    "# Guessed from My Export (1).csv by paceline init. Check the budgets before you rely on it.

    id: My-Export-1 # from the log's name
    feedback: upfront # rewards and costs are known before choosing; or full, bandit, auction
    maxReward: 1 # the largest reward is 0.93
    resources:
      cost:
        budget: 0.94 # about a quarter of the 3.75 that each round's best option would cost; put your own here
        maxCost: 0.2 # the largest cost is 0.125
        decimals: 4 # enough to keep every cost exact
    actions:
      # the log has 2 actions
      small:
        maxCost: { cost: 0.002 }
      large: {}
    horizon:
      rounds: 30 # the log has 30 rounds, and no times
    plan: even # or { weights: [3, 2, 0, 4] }, { hours: [...] }, { file: plan.csv }
    columns:
      round: Request ID # the log's header for it
      action: Model # the log's header for it
      reward: Quality # the log's header for it
      cost: Cost (USD) # the log's header for it

    # If every request needs an answer, keep enough budget back to serve it with the cheapest action.
    # fallback: small
    "
  `);
});

test("takes an ad log's paid price, and a clock in the offset of its times", async () => {
  const { document } = await guess(
    rows(
      'bid_id;Timestamp;creative;bid_price;payprice;pCTR;click',
      (at) => `${at};${minute(at)}-05:00;c${at % 2};300;7,5;0,0042;0`,
    ),
  );
  expect(document).toMatchObject({
    maxReward: 0.005,
    resources: { payprice: { budget: '110', maxCost: '8', decimals: 2 } },
    horizon: { start: '2026-03-02 10:00', end: '2026-03-02 11:00', timeZone: 'Etc/GMT+5', expectedRounds: 60 },
  });
  expect(document.columns).toEqual({ reward: 'pCTR', time: 'Timestamp' });
});

test.each([
  ['a wide log', rows('a.score,a.tokens,b.score,b.tokens', () => '1,5,0.5,6'), { reward: 'score', tokens: 'tokens' }],
  [
    'resources with names of their own',
    rows('round,action,reward,adv1,adv2', (at) => `${at},x,1,0,1`),
    { round: 'round', action: 'action', reward: 'reward', adv1: 'adv1', adv2: 'adv2' },
  ],
  [
    'rounds that share a time',
    rows('time,offer,profit,discount', (at) => `${minute(at >> 1)},o${at % 2},2,1`),
    { round: 'time', time: 'time', action: 'offer', reward: 'profit', discount: 'discount' },
  ],
  ['a time that is a duration', rows('time,value,price', () => '0.35,2,1'), { reward: 'value', price: 'price' }],
  [
    'a date and a time apart',
    rows('date,time,value,price', (at) => `${minute(at).replace(' ', ',')},2,1`),
    { time: 'time', reward: 'value', price: 'price' },
  ],
  [
    'headers that would break YAML',
    rows('"value: #x","fee\n{y}"', () => '1,2'),
    { reward: 'value: #x', fee_y: 'fee\n{y}' },
  ],
])('finds the columns of %s', async (_, log, columns) => expect((await guess(log)).columns).toEqual(columns));

test('keeps what --set states, and guesses around it', async () => {
  const log = rows('time,x,y,cost', (at) => `${minute(at)},1,2,3`);
  const { document, guesses } = await guess(
    log,
    'columns.reward=y',
    'columns.gb=x',
    'resources.gb.budget=7',
    'horizon.timeZone=Asia/Tokyo',
  );
  expect(document).toMatchObject({ maxReward: 2, horizon: { start: '2026-03-02 10:00', timeZone: 'Asia/Tokyo' } });
  expect(document.resources).toEqual({ gb: { budget: '7', maxCost: '1', decimals: 0 } });
  expect(guesses.map(({ path }) => path.join('.'))).not.toContain('resources.gb.budget');
});

test.each([
  ['learnFrom=5', '--set learnFrom=5: learnFrom: must be a name, or a list of names'],
  ['resources=null', '--set resources=null: resources: expected record, received null'],
])('blames --set %s for its own fault', async (set, message) =>
  expect(await refusal(guess('reward,usd\n1,1', set))).toBe(message),
);

test('lists even a single action for feedback that needs a list', async () => {
  const log = rows('reward,usd', () => '1,1');
  expect((await guess(log, 'feedback=bandit')).document.actions).toEqual(['take']);
});

test('chooses decimals that keep the budget exact, whatever noise the costs have', async () => {
  const { document } = await guess(rows('reward,usd', () => `1,${1e6 + 0.1 + 0.2}3`));
  expect(document.resources.usd).toEqual({ budget: '15000000', maxCost: '2000000', decimals: 6 });
});

test.each([
  [rows('time,reward,usd', () => '01/02/2026,1,1'), 'set format.dateOrder'],
  [rows('name,reward', () => 'x,1'), '--set columns.cost=HEADER'],
  [rows('name,cost', () => 'x,1'), '--set columns.reward=HEADER'],
  [rows('score,Cost', (at) => (at % 5 ? '1,Included' : '1,2')), '"Included" is not a number; replace it with 0'],
  ['{"type":"tick"}', 'is a command log'],
])('says what it needs when it cannot guess (%#)', async (log, message) =>
  expect(await refusal(guess(log))).toContain(message),
);

test.each([
  ['Campaign,Avg. cost,Cost,Cost / conv.,Conversions', 'a,1,100,10,10', 'Cost'],
  ['Ad,Cost per result,CPM (cost per 1000),Amount spent (EUR),Results', 'a,5,2,30,6', 'Amount spent (EUR)'],
  ['id,cost_cache,cost_total,cost_search,tokens_prompt,score', 'a,1,3,2,900,1', 'cost_total'],
  ['id,input_cost,output_cost,billed_cost,score', 'a,1,2,3,1', 'billed_cost'],
  ['Campaign,Revenue (USD),Avg. CPC,Spend', 'a,90,2,30', 'Spend'],
  ['Clicks,Ad spend,Total cost of sales', '9,2,20%', 'Ad spend'],
  ['start_time,price_set_at,amount_value,score', '1780272000,1780358400,0.25,1', 'amount_value'],
  ['reward,updated,gpu', '1,1780000000,2', 'gpu'],
  ['reward,epoch,x', '1,1780000000,2', 'x'],
  ['reward,seen,sent,batch,x', '1,1780000000.25,1780000000000,20260601,2', 'x'],
  ['reward,latency_ms,gpu_seconds', '1,80,2', 'gpu_seconds'],
  ['Clicks,Cost micros', '9,1780000000', 'Cost micros'],
  ['Clicks,Time spent,Media cost', '9,300,2', 'Media cost'],
  ['Clicks,Price,Quantity,Total price', '9,2,3,6', 'Total price'],
])('budgets only the whole cost among %s', async (header, row, cost) => {
  const { document, columns } = await guess(rows(header, () => row));
  expect(Object.keys(document.resources).map((name) => columns[name])).toEqual([cost]);
});

test('asks whether paired columns are actions, where the row has a reward or a cost of its own', async () => {
  const log = rows(
    'Date,Total Spent,Clicks,Lead Value,Lead Cost,Viral Value,Viral Cost',
    () => '2026-06-01,9,8,4,3,2,1',
  );
  expect(await refusal(guess(log))).toContain(
    'could offer the actions "Lead" and "Viral", or be one option with "Total Spent" and "Clicks"; give --set columns.reward=value',
  );
  expect((await guess(log, 'columns.reward=value')).document.actions).toHaveProperty('Viral');
  expect((await guess(log, 'columns.reward=Clicks')).columns).toEqual({
    time: 'Date',
    reward: 'Clicks',
    total_spent: 'Total Spent',
  });
});

test('keeps a budget for each kind of cost in a log that was written for Paceline', async () => {
  const { document } = await guess(rows('reward,usd,tokens,avg_cost', () => '1,2,300,4'));
  expect(Object.keys(document.resources)).toEqual(['usd', 'tokens']);
});

test('takes a count for the reward of a summed row, Day for its time, and no action from a constant', async () => {
  const log = rows(
    'Day,variant,CTR,Optimization score,Clicks,Cost',
    (at) => `2026-06-${10 + at},standard,2%,71,40,9`,
    9,
  );
  expect((await guess(log)).columns).toEqual({ time: 'Day', reward: 'Clicks', cost: 'Cost' });
});

test.each([
  ['Campaign,Impr.,Cost per conversion,Cost', 'columns.reward=HEADER'],
  ['Campaign,Clicks,Avg. cost,Cost / click', 'columns.cost=HEADER'],
  ['Campaign,score,input_cost,output_cost', 'the cost could be "input_cost" or "output_cost"'],
  ['Campaign,Clicks,Cost,Total spend', 'the cost could be "Cost" or "Total spend"'],
  ['Campaign,Clicks,Conversions,Cost', 'the reward could be "Clicks" or "Conversions"'],
  ['Campaign,Clicks,Impressions,CPC', 'no column "cost"'],
  ['Campaign,Clicks,Time spent,Billed', 'columns.cost=HEADER'],
  ['Campaign,Clicks,Minutes spent,Billed', 'columns.cost=HEADER'],
  ['Campaign,Clicks,Unit price,Quantity', 'columns.cost=HEADER'],
  ['Campaign,reward,Unit price,Quantity', 'columns.cost=HEADER'],
  ['Campaign,Clicks,Price,Qty', 'columns.cost=HEADER'],
  ['Campaign,Clicks,Price,Line Total', 'columns.cost=HEADER'],
])('asks rather than invent, among %s', async (header, message) =>
  expect(await refusal(guess(rows(header, () => 'a,5,2,7')))).toContain(message),
);

test.each([
  ['bids', rows('pctr,bid,won,price', (at) => (at % 2 ? '0.1,9,1,7' : '0.1,9,0,')), 'auction', '210'],
  ['choices', rows('model,score,cost,propensity', (at) => `m${at % 2},${at % 3 ? '' : 1},2,0.5`), 'bandit', '120'],
])('knows a log of %s, and budgets what it spent', async (kind, log, feedback, budget) => {
  const { document, ...guessed } = await guessCampaign(file('log.csv', log), [], { warn: expect.unreachable });
  expect([guessed.kind, document.feedback, Object.values(document.resources)]).toMatchObject([
    kind,
    feedback,
    [{ budget }],
  ]);
});

test('suggests what is known before a round as context, and the cheapest action as the fallback', async () => {
  const { toYaml } = await guess(
    rows(
      'round,action,reward,usd,task,prompt_chars,latency_ms,trace',
      (at) => `${at >> 1},${at % 2 ? 'cheap,1,1' : 'dear,1,9'},t${(at >> 1) % 3},${at >> 1},${at},x${at >> 1}`,
    ),
  );
  expect(toYaml()).toMatch(/^# learnFrom: \[task, prompt_chars\]\n#.*\n# fallback: cheap$/m);
});
