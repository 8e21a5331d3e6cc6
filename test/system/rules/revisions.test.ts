/** A revision's events and work follow what it changed, and every service still ends with the whole settings. */
import { resolveSettings, reviseDocument } from '@paceline/campaign';
import { proposalFrames, postingFrames, command } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { budget, given, revise } from './story.ts';

const hours = Array.from({ length: 24 }, (_, hour) => 1 + (hour % 7));
const YEAR = {
  horizon: { start: '2026-06-01', end: '2027-06-01', timeZone: 'America/New_York', expectedRounds: 1e6 },
  resources: { usd: { budget: 10, maxCost: 3 }, gb: { budget: 10, maxCost: 3 } },
  actions: Array.from({ length: 900 }, (_, index) => `creative-${index}`),
  plan: { hours },
  lag: 0,
};

const bytesOf = (codec, event) =>
  codec.write(1, { sequence: 0, checksum: 0 }, [{ offset: 0, asked: 2, event }])[0].value.length;

it.each([
  ['a budget', { resources: { usd: { budget: 20 } } }, 500],
  ['maxAhead', { maxAhead: '5%' }, 500],
  ['one more action', { actions: ['new'] }, 500],
  ['the same plan again', { plan: { hours } }, 700],
  ['an earlier end', { horizon: { end: '2027-01-01 00:30' } }, 500],
  ['one more day', { horizon: { end: '2027-06-02' } }, 1_000],
  ["one resource's plan", { resources: { gb: { plan: { hours: hours.toReversed() } } } }, 8760 * 8 + 700],
])('sends only what changed for %s', (_, changes, mostBytes) => {
  const { ring, open } = given(YEAR);
  const sent = command('revise', 'c', revise('v', changes));
  const proposal = ring.primal.step({ timestamp: null, command: sent, asked: 2, oversized: false });
  const posting = ring.ledger.step(proposal);
  ring.dual.step(posting);
  expect(bytesOf(proposalFrames, proposal)).toBeLessThan(mostBytes);
  expect(bytesOf(postingFrames, posting)).toBeLessThan(mostBytes);
  const whole = resolveSettings(reviseDocument({ id: 'c', ...JSON.parse(open.settings) }, changes));
  expect(ring.ledger.campaigns.get('c').books.settings).toEqual(whole);
  expect(ring.dual.campaigns.get('c').pace.settings).toEqual(whole);
});

it('resolves no slot again for a new budget', () => {
  const story = given(YEAR);
  const edges = () => story.ring.primal.campaigns.get('c').books.facts.settings.horizon.edges;
  const before = edges();
  expect(story.when(budget('v', 20))).toEqual(['v accepted']);
  expect(edges()).toBe(before);
});
