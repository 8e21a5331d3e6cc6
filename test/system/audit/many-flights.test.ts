/** A campaign with thousands of flights: a change of one is no larger for the others. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SharedReader } from '@paceline/audit/reading';
import { resolveSettings } from '@paceline/campaign';
import { readsOf } from '@paceline/console/reads';
import { Loop } from '@paceline/engine';
import { loadCampaign } from '@paceline/importers';
import { command, postingFrames } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { advertiserOf, changeOf, flightOf, marketplaceOf, NOON, offerOf } from '../../support/many-flights.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { auditOf, cells, verdictOn } from './stories.ts';

const FLIGHTS = 10_000;

const send = (type, id, fields) => command(type, 'c', { id, time: NOON, ...fields });
const revise = (id, changes) => send('revise', id, { settings: JSON.stringify(changes) });
const ask = (id, index) => send('request', id, { options: [offerOf(index)] });

it('adds, changes and ends one flight with a small event and small rows, in every period', async () => {
  const horizon = { start: '2026-06-01', every: 'day', expectedRounds: 1000 };
  const file = marketplaceOf(FLIGHTS, { preset: 'asap', horizon });
  const commands = [
    send('open', 'open', { settings: JSON.stringify(file) }),
    ...[7, 8, 9, FLIGHTS].map((index) => ask(`a${index}`, index)),
    revise('add', changeOf(FLIGHTS, flightOf(FLIGHTS))),
    revise('change', changeOf(7, 1)),
    revise('end', changeOf(8, { end: '2026-06-10' })),
    revise('remove', changeOf(9, null)),
    ...[7, 8, 9, FLIGHTS].map((index) => ask(`b${index}`, index)),
    { ...ask('tomorrow', 7), time: NOON + 86_400_000 },
  ];
  const loop = new Loop();
  const results = commands.map((each) => loop.send(each));
  const granted = results.flatMap(({ answer }) => (answer.action === 'void' ? [] : answer.id));
  expect(granted).toEqual(['a7', 'a8', 'a9', `b${FLIGHTS}`]);
  const bytesOf = ({ posting }) =>
    postingFrames.write(1, { sequence: 0, checksum: 0 }, [{ offset: 0, asked: 1, event: posting }])[0].value.length;
  expect(Math.max(...results.slice(1).map(bytesOf))).toBeLessThan(2_000);

  const db = await auditOf(commands);
  const revisions = "step IN (SELECT step FROM controls WHERE type = 'revise')";
  expect(cells(db, `SELECT count(*), max(length(caps)) < 600 FROM plans WHERE ${revisions}`)).toEqual([[4, 1]]);
  expect(cells(db, `SELECT count(*) FROM cap_limits WHERE ${revisions}`)).toEqual([[4]]);
  expect(cells(db, 'SELECT length(file) < 1000 FROM files')).toEqual([[1]]);
  expect(cells(db, 'SELECT key, max, spent FROM caps ORDER BY max')).toEqual(
    [
      [9, 0],
      [7, 1],
      [8, 108],
      [FLIGHTS, 200],
    ].map(([index, max]) => [advertiserOf(index), max, 1]),
  );
  await new SharedReader(db).read((reading) => {
    const { overrides } = resolveSettings(readsOf(reading, false).settings('c').file).caps[0];
    expect(JSON.stringify(overrides)).toBe(
      JSON.stringify(loop.ledger.campaigns.get('c').books.settings.caps[0].overrides),
    );
  });
  expect((await verdictOn(db, commands)).differences).toEqual([]);
});

it('takes more actions than a round may have, if each request lists its own', () => {
  const actions = Array.from({ length: FLIGHTS }, (_, index) => advertiserOf(index));
  const loop = new Loop();
  const verdictOf = (each) => loop.send(each).answer.code ?? 'accepted';
  const open = (feedback) =>
    send('open', feedback, { settings: JSON.stringify(marketplaceOf(3, { feedback, actions })) });
  expect([open('full'), open('bandit'), send('request', 'r1', {})].map(verdictOf)).toEqual([
    'bad-settings',
    'accepted',
    'too-large',
  ]);
  expect(verdictOf(send('request', 'r2', { actions: [{ action: actions.at(-1), maxCost: {} }] }))).toBe('accepted');
});

it("reads a flight's dates and hours as a campaign file may spell them", async () => {
  const path = join(scratchFolder(), 'campaign.yaml');
  const own = `{ max: 1_000, start: 2 June 2026, end: 2026/06/15 18:00, hours: [${new Array(24).fill('0.50').join()}] }`;
  writeFileSync(
    path,
    JSON.stringify({ id: 'c', ...marketplaceOf(0) }).replace('"overrides":{}', `"overrides":{ acme: ${own} }`),
  );
  expect((await loadCampaign(path)).settings.caps[0].overrides[0]).toMatchObject({
    max: 1000,
    flight: { start: Date.UTC(2026, 5, 2), end: Date.UTC(2026, 5, 15, 18), hours: new Array(24).fill(0.5) },
  });
});
