/** On the broker's clock, readers judge a silent campaign by the wall clock. */
import { summarize } from '@paceline/audit';
import { presentCampaign, readAudit } from '@paceline/audit/reading';
import { expect, it } from 'vitest';
import { accountOf } from '../../../services/console/src/data/account.ts';
import { rankingOf } from '../../../services/console/src/data/standings.ts';
import { campaignView } from '../../../services/console/src/views/campaign.ts';
import { at, auditOf, campaign } from './stories.ts';

const horizon = { start: '2026-06-01 01:00', end: '2026-06-01 05:00', expectedRounds: 100 };
const silent = (clock) => campaign('c', { horizon, clock, plan: { weights: [1, 1] } });

function seenAt(path, minute) {
  const nowMs = at(minute);
  const [{ status, resources }] = summarize(path, { nowMs });
  const [listed] = readAudit(path, (db) => rankingOf(db, null, nowMs)).standings;
  expect([listed.status, Math.abs(listed.gap)]).toEqual([status, resources.usd.drift]);
  return [status, resources.usd.drift, listed.offPlan];
}

it('starts, falls behind and ends with no command', async () => {
  const path = await auditOf([silent('broker').open]);
  expect([30, 120, 240, 400].map((minute) => seenAt(path, minute))).toEqual([
    ['not-started', 0, false],
    ['running', 0.25, true],
    ['running', 0.75, true],
    ['ended', 1, true],
  ]);
  const page = readAudit(path, (db) => campaignView(accountOf(db, presentCampaign(db, 'c', at(400)), false)).text);
  expect(page).toContain('None came.');
  expect(page).toContain('<b>100%</b> behind the usd plan, at the end');
});

it('stands still once closed, and on an event clock', async () => {
  const [broker, event] = [silent('broker'), silent('event')];
  expect(seenAt(await auditOf([broker.open, broker.close(120)]), 400)).toEqual(['closed', 0.25, true]);
  expect(seenAt(await auditOf([event.open, event.tick(120)]), 400)).toEqual(['running', 0.25, true]);
});
