import { describe, expect, test } from 'vitest';
import { CAMPAIGN, CLOCK, file, refusal } from '../scratch.fixture.ts';
import { applySets, loadCampaign, loadRevision } from './load.ts';

const load = (text: string | Buffer, ...sets: string[]) => loadCampaign(file('c.yaml', text), sets);

describe('a campaign file', () => {
  test.each([
    [
      'JSON',
      '{\n\t"horizon": {"rounds": 2}, "id": "sale", "feedback": "upfront", "maxReward": 1.0,\n\t"resources": {"usd": {"maxCost": "4000", "budget": 9000.00}}\n}',
    ],
    ['UTF-16 with Windows line ends', Buffer.from(`\ufeff${CAMPAIGN.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['pasted from a page', `\`\`\`yaml\n${CAMPAIGN.replace('id: ', 'id:\u00a0')}\`\`\``],
    ['numbers as text or grouped', CAMPAIGN.replace('maxReward: 1', "maxReward: '1'").replace('9000', '9_000')],
  ])('as %s gives the same text to open with', async (_, text) => {
    expect(JSON.stringify((await load(text)).document)).toBe(JSON.stringify((await load(CAMPAIGN)).document));
  });

  test('keeps the digits of amounts and of names', async () => {
    const { settings } = await load(
      `${CAMPAIGN.replace('sale', '007').replace('9000', '4503599627.370495')}actions: [1.10, 1.1]`,
    );
    expect([settings.id, settings.resources[0]!.budget, settings.actions.map(({ name }) => name)]).toEqual([
      '007',
      2 ** 52 - 1,
      ['1.10', '1.1'],
    ]);
    expect(await refusal(load(CAMPAIGN.replace('9000', '9000.00000000000000001')))).toContain(
      'has more than 6 decimals',
    );
  });

  test('takes a number as the name of an action wherever one is named', async () => {
    const { settings } = await load(
      `${CAMPAIGN}actions: [3.5, 4.1]\nfallback: 3.5\ncaps: { c: { max: 1, actions: [4.1] } }`,
    );
    expect([settings.fallback, settings.caps[0]!.actions]).toEqual(['3.5', ['4.1']]);
  });

  test.each([
    [CAMPAIGN.replace('maxCost', 'maxcost'), 'c.yaml:5: resources.usd.maxcost: unknown key; did you mean "maxCost"?'],
    [CAMPAIGN.replace(', maxCost: 4000', ''), 'c.yaml:5: resources.usd.maxCost: is missing'],
    [`${CAMPAIGN}plan:\n  weights:\n    - 1\n    - -1`, 'c.yaml:10: plan.weights.1: '],
    [`${CAMPAIGN}columns: { rewrd: x }`, 'c.yaml:7: columns.rewrd: unknown key; did you mean "reward"?'],
    [`${CAMPAIGN}id: again`, 'c.yaml:7: this key is given twice'],
    [`${CAMPAIGN}---\nid: b`, 'c.yaml:7: a second document'],
    [`${CAMPAIGN}actions: [a`, 'c.yaml:7: is not valid YAML or JSON'],
    [`${CAMPAIGN}plan: &a [*a]`, 'c.yaml:7: plan: is nested over 16 levels'],
    [`${CAMPAIGN}plan: ${'['.repeat(100_000)}`, 'c.yaml:7: is nested over 16 levels'],
    [`${CAMPAIGN}#${' '.repeat(9_000_000)}`, 'c.yaml: is over 8 MiB'],
    ['reward,usd\n1,2\n', 'c.yaml:1: has no lines such as'],
  ])('fault %# is named with its line', async (text, message) => expect(await refusal(load(text))).toContain(message));

  test.each([
    ['2026/3/1', '2026-03-20 3:30 PM'],
    ['01.03.2026', '20.03.2026 15:30'],
    ['3/1/26', '3/20/26 15:30'],
    ['1 Mar 2026', 'March 20, 2026 19:30 UTC'],
    ['20260301', '20260320153000'],
    ['1772341200', '1774035000'],
  ])('may write its dates as %s and %s', async (start, end) => {
    const plan = `plan={ weights: [1, 2], starts: ['2026-03-01', '9 March 2026'] }`;
    const { settings } = await load(CAMPAIGN, CLOCK, plan, `horizon.start=${start}`, `horizon.end=${end}`);
    expect(settings.horizon.edges).toEqual(
      ['03-01T05:00', '03-09T04:00', '03-20T19:30'].map((at) => Date.parse(`2026-${at}Z`)),
    );
  });

  test('with a date that reads both ways is asked which', async () => {
    const sets = [CLOCK, 'horizon.end=04/03/2026'];
    expect(await refusal(load(CAMPAIGN, ...sets))).toContain(
      'horizon.end: "04/03/2026" could be 2026-03-04 or 2026-04-03; write one of those',
    );
    expect((await load(CAMPAIGN, ...sets, 'format.dateOrder=mdy')).document.horizon.end).toBe('2026-04-03');
  });

  test('has none of what it leaves empty', async () => {
    expect((await load(`${CAMPAIGN}labels:\ncaps:\n`)).document).toStrictEqual((await load(CAMPAIGN)).document);
  });

  test('must exist', async () => {
    expect(await refusal(loadCampaign(`${file('x', '')}.yaml`))).toBe('x.yaml: no such file; check the path');
  });
});

describe('--set', () => {
  test('nests, reaches names with dots, replaces one kind of plan by another, and removes', async () => {
    const text = `${CAMPAIGN}actions: [gpt-4.1]\nplan: { hours: [1] }\nseed: 3`;
    const { document } = await load(
      text,
      'resources.usd.budget=2.50',
      'actions.gpt-4.1.maxCost.usd=1',
      'plan.weights=[1, 2]',
      'plan.weights.0=5',
      'seed=',
    );
    expect(document).toEqual({
      ...(await load(CAMPAIGN)).document,
      resources: { usd: { budget: '2.5', maxCost: '4000' } },
      actions: { 'gpt-4.1': { maxCost: { usd: '1' } } },
      plan: { weights: [5, 2] },
    });
  });

  test.each([
    ['preset=papr', '--set preset=papr: preset: unknown value; did you mean "paper"?'],
    ['resources.eur.budget=1', '--set resources.eur.budget=1: resources.eur.maxCost: is missing'],
    ['seed', '--set seed: write KEY=VALUE'],
    ['__proto__.seed=1', '--set __proto__.seed=1: __proto__: that name is reserved'],
  ])('%s is blamed for its own fault', async (set, message) =>
    expect(await refusal(load(CAMPAIGN, set))).toContain(message),
  );

  test('leaves the document that it is applied to as it was', async () => {
    const { document } = await load(CAMPAIGN);
    const changed = await applySets(document, ['horizon.rounds=9', `plan.file=${file('w.csv', 'weight\n1\n2')}`]);
    expect([changed.horizon.rounds, changed.plan, document.horizon.rounds, document.plan]).toEqual([
      9,
      { weights: [1, 2] },
      2,
      undefined,
    ]);
  });
});

describe('a plan file', () => {
  const planned = (plan: string, ...sets: string[]) => {
    file('in/plan.csv', plan);
    return loadCampaign(
      file('in/c.yaml', `${CAMPAIGN}plan: { file: plan.csv }`),
      ['horizon.rounds=2000', ...sets],
      () => {},
    );
  };
  const GB = 'resources.gb={ budget: 1, maxCost: 1 }';

  test.each([
    'Start,Weight\n1,1.5\n"1,001",2',
    'Plan for March\n\nstart;note;share\n1;x;150%\n1.001;y;2,0\nTotal;;3,5\n',
  ])('with one column of weights is shared (%#)', async (plan) => {
    expect((await planned(plan)).document.plan).toEqual({ weights: [1.5, 2], starts: [1, 1001] });
  });

  test('of one column may have decimal commas', async () => {
    expect((await planned('weight\n1,5\n2,5\n3')).document.plan).toEqual({ weights: [1.5, 2.5, 3] });
  });

  test('gives each resource its own column, unless it has a plan', async () => {
    const { document, settings } = await planned('slot,GB,USD\n0,1,"$1,200"\n1,3,$0', GB);
    expect([document.plan, settings.resources.map(({ weights }) => weights)]).toEqual([
      undefined,
      [
        [1200, 0],
        [1, 3],
      ],
    ]);
    expect((await planned('usd\n1\n2', GB, 'resources.gb.plan=even')).settings.resources[1]!.weights).toEqual([
      1000, 1000,
    ]);
  });

  test.each([
    'start,usd\n2026-03-01,1\n2026-03-09,2',
    'start,usd\n01/03/2026,1\n09/03/2026,2',
    'date,usd\n3/1/26,1\n3/9/26,2',
    'start,usd\n46082,1\n46090,2',
    'date,time,usd\n2026-03-01,00:00,1\n2026-03-09,00:00,2',
  ])("has its starts in the campaign's zone (%#)", async (plan) =>
    expect((await planned(plan, CLOCK)).document.resources.usd!.plan).toEqual({
      weights: [1, 2],
      starts: ['2026-03-01T05:00:00Z', '2026-03-09T04:00:00Z'],
    }),
  );

  test.each([
    ['usd\n1\n-2', 'in/plan.csv:3, column "usd": "-2" is negative'],
    ['usd\n1\n\n2', 'in/plan.csv:3: is blank'],
    ['start,usd\n1,1\n9,1\n5,1', 'in/plan.csv:3: resources.usd.plan.starts.1: must come before the next start'],
    ['start,usd\n2026-03-01,1', 'in/plan.csv:2, column "start": "2026-03-01" is not a round'],
    ['usd\n0\n0', 'in/plan.csv: resources.usd.plan: every slot has weight zero'],
    ['slot,eur\n1,1', 'in/plan.csv:1: no column "usd" among "slot", "eur"'],
    ['hour,usd\n22,1\n23,1\n0,1\n2,1', 'in/plan.csv:5, column "hour": 2 follows 0'],
    ['slot,usd\n2,1\n1,3', 'in/plan.csv:3, column "slot": '],
    [`usd\n${'1\n'.repeat(10_001)}`, 'in/plan.csv: has over 10000 rows'],
  ])('fault %# is named with its place', async (plan, message) =>
    expect(await refusal(planned(plan))).toContain(message),
  );

  const hours = (length: number, open: Record<number, number>) => Array.from({ length }, (_, at) => open[at] ?? 0);
  const days = (...weights: number[]) => weights.flatMap((weight) => Array(24).fill(weight));
  const counting = (header: string, first: number, count: number) =>
    [header, ...Array.from({ length: count }, (_, at) => `${first + at},1`)].join('\n');

  test.each([
    ['hour,share\n9,1\n16,2\n10,3', hours(24, { 9: 1, 10: 3, 16: 2 })],
    ['Hour of day;Weight\n09:00;1\n12 AM;2\n4:00 pm;3', hours(24, { 0: 2, 9: 1, 16: 3 })],
    [counting('hour,weight', 0, 24), Array(24).fill(1)],
    ['day,weight\nFriday,2\ntues.,1', days(0, 1, 0, 0, 2, 0, 0)],
    ['Day name,weight\nFri,1\nSat,1', days(0, 0, 0, 0, 1, 1, 0)],
    ['weekday,weight\n7,3\n1,1', days(1, 0, 0, 0, 0, 0, 3)],
    ['dow,hour,share\n5,9,1\nSun,23,2\n1,0,3', hours(168, { 0: 3, 105: 1, 167: 2 })],
    ['hour of week,weight\n25,1', hours(168, { 25: 1 })],
  ])('opens the hours and days that its rows name, and no others (%#)', async (plan, expected) => {
    expect((await planned(plan, CLOCK)).document.plan).toEqual({ hours: expected });
    expect(await loadRevision(undefined, [`plan.file=${file('r.csv', plan)}`])).toEqual({ plan: { hours: expected } });
  });

  test.each([
    [counting('day,weight', 1, 19), { weights: Array(19).fill(1) }],
    ['day,weight\n1 Mar 2026,1\n9 Mar 2026,2', { starts: ['2026-03-01T05:00:00Z', '2026-03-09T04:00:00Z'] }],
    ['date,hour,weight\n2026-03-01,0,1\n2026-03-01,9,2', { starts: ['2026-03-01T05:00:00Z', '2026-03-01T14:00:00Z'] }],
    ['date,weekday,weight\n2026-03-01,Sun,1', { starts: ['2026-03-01T05:00:00Z'] }],
  ])("whose days are the horizon's own has a slot for each row (%#)", async (plan, expected) =>
    expect((await planned(plan, CLOCK)).document.plan).toMatchObject(expected),
  );

  test.each([
    [counting('hour,weight', 1, 24), ':25, column "hour": "24" is not an hour of the day'],
    ['hour,weight\n9-17,1', '"9-17" is not an hour of the day; give each its own row'],
    ['hour,weight\n9:30,1', '"9:30" is not an hour of the day'],
    ['dow,weight\n0,1', '"0" is not a day of the week; give each its own row, by name or from Monday as 1'],
    [counting('day,weight', 1, 10), 'If it only numbers the slots, call the column "slot"'],
    ['day,hour,weight\nMon,9,1\n1,9,2', ':3: has the "day" and "hour" of an earlier row'],
    ['day,from,weight\nSun,00:00,1\nTue,09:00,2', '"day" is a day of every week, and "from" has no dates'],
    ['date,weekday,weight\n2026-03-01,Fri,1', ':2, column "weekday": disagrees with the row\'s start'],
    ['start,hour,weight\n2026-03-01 00:00,9,1', ':2, column "hour": disagrees with the row\'s start'],
  ])('whose hours or days are unclear is refused (%#)', async (plan, message) =>
    expect(await refusal(planned(plan, CLOCK))).toContain(message),
  );

  test.each([
    ['start hour,end hour,weight\n9,17,1', 'start hour'],
    ['hours,weight\n9,1', 'hours'],
    ['days,weight\nFri,1\nSat,1', 'days'],
    ['hour,end,weight\n9,17,1', 'end'],
    ['day,to,weight\nMon,Fri,1', 'to'],
    ['start,end,weight\n2026-03-01,2026-03-05,1', 'end'],
    ['start,day,weight\n2026-03-01,2026-03-05,1', 'day'],
    ['weekday,day,weight\nMon,Fri,1', 'day'],
    ['Wochentag,weight\nMontag,1', 'Wochentag'],
    ['day,Stunde,weight\nMon,9-17,1', 'Stunde'],
    ['hour,on,weight\n9,Mon-Fri,1', 'on'],
    ['slot,weight\n09:00,1\n10:00,1', 'slot'],
    [',weight\nFri,1\nSat,1', ''],
  ])('with a column that may say when, and is not read, is refused (%#)', async (plan, column) => {
    const message = `the column "${column}" is not read, but may say when a row applies; give a row to each "hour"`;
    expect(await refusal(planned(plan, CLOCK))).toContain(message);
    expect(await refusal(loadRevision(undefined, [`plan.file=${file('r.csv', plan)}`]))).toContain(message);
  });

  test('cannot name days over a horizon in rounds', async () => {
    expect(await refusal(planned('day,weight\nFri,1\nSat,1'))).toContain('over a horizon in rounds, "day" cannot say');
  });

  test.each([
    [',weight,share,Notes (Ana),\n0,1,33%,Fri,\n1,2,67%,Sat,', []],
    ['slot,weight,Owner\n1,1,Ana\n2,2,Bo', ['the column "Owner" is not read']],
    ['hour,weight\n9,1\n10,2', ['"hour" cannot say when, and only numbers the slots']],
  ])('names any other column that it leaves out, but for notes (%#)', async (plan, expected) => {
    const warnings = [];
    const sets = [`plan.file=${file('w.csv', plan)}`];
    const { document } = await loadCampaign(file('c.yaml', CAMPAIGN), sets, (warning) => warnings.push(warning));
    expect(document.plan).toEqual({ weights: [1, 2] });
    expect(warnings).toEqual(expected.map((text) => expect.stringContaining(text)));
  });

  test('that is missing is blamed on the line that names it', async () => {
    expect(await refusal(load(`${CAMPAIGN}plan: { file: gone.csv }`))).toBe(
      'c.yaml:7: plan.file: gone.csv: no such file; check the path',
    );
  });
});

test('a revision inlines its plan file, and leaves local times to the running campaign', async () => {
  file('new.csv', 'start,usd\n2026-03-01,1\n2026-03-09 12:00,2');
  expect(await loadRevision(file('r.yaml', 'plan: { file: new.csv }'), ['resources.usd.budget=300.00'])).toEqual({
    resources: {
      usd: { budget: '300', plan: { weights: [1, 2], starts: ['2026-03-01T00:00:00', '2026-03-09T12:00:00'] } },
    },
  });
  expect(await refusal(loadRevision(undefined, ['seed=1']))).toContain('--set seed=1: seed: cannot be revised');
  await expect(loadRevision(undefined)).rejects.toThrow('changes nothing');
});
