import { expect, it } from 'vitest';
import { WEBHOOK_FORMATS } from './formats.ts';

const ALERT = {
  ...{ id: 'f00d', campaign: 'llm', time: '2026-03-21T14:02:11.408Z', kind: 'running-out' },
  ...{ resource: 'usd', cap: null, key: null, detail: 'It runs out.' },
};
const bodyOf = (format, more) =>
  JSON.parse(JSON.stringify(WEBHOOK_FORMATS[format].bodyOf({ ...ALERT, ...more }, 'key')));

it("keeps users' text as text in Slack", () => {
  const text = '&lt;!channel&gt;: *a* &amp;lt; &lt;https://x|y&gt; :boom:';
  const plain = (words) => ({ type: 'plain_text', text: words, emoji: false });
  expect(bodyOf('slack', { campaign: '<!channel>', detail: '*a* &lt; <https://x|y> :boom:', time: null })).toEqual({
    ...{ text, mrkdwn: false, unfurl_links: false, unfurl_media: false },
    blocks: [
      { type: 'section', text: plain(text) },
      { type: 'context', elements: [plain('Paceline · running-out')] },
    ],
  });
});

it.each(['', 'a', 'ab', 'abc'])('cuts a long text after "%s" to the limit, at a whole character or entity', (start) => {
  const { text } = bodyOf('slack', { detail: start + '<'.repeat(3_000) }).blocks[0].text;
  expect([text.length > 2_990 && text.length <= 3_000, text.slice(-5)]).toEqual([true, '&lt;…']);
  const { summary } = bodyOf('pagerduty', { detail: start + '😀'.repeat(600) }).payload;
  expect([summary.length > 1_020 && summary.length <= 1_024, summary.slice(-3)]).toEqual([true, '😀…']);
});

it('gives Alertmanager only labels that have a value, and an hour from now whatever the time of the alert', () => {
  const [{ startsAt, endsAt, ...rest }, ...more] = bodyOf('alertmanager', { cap: 'all', key: '' });
  expect([rest, more]).toEqual([
    {
      labels: {
        ...{ alertname: 'PacelineRunningOut', severity: 'warning', id: 'f00d', campaign: 'llm' },
        ...{ kind: 'running-out', resource: 'usd', cap: 'all' },
      },
      annotations: { summary: 'llm: It runs out.', time: ALERT.time },
    },
    [],
  ]);
  expect(Math.abs(Date.parse(startsAt) - Date.now())).toBeLessThan(60_000);
  expect(Date.parse(endsAt) - Date.parse(startsAt)).toBe(3_600_000);
});

it('gives PagerDuty a trigger that a repeat does not double, with no null where it takes a text', () => {
  const bare = { kind: 'overrun', time: null, resource: null };
  expect(bodyOf('pagerduty', bare)).toEqual({
    ...{ routing_key: 'key', event_action: 'trigger', dedup_key: 'f00d' },
    payload: {
      ...{ summary: 'llm: It runs out.', source: 'paceline', severity: 'error', group: 'llm', class: 'overrun' },
      custom_details: { ...ALERT, ...bare },
    },
  });
  expect(bodyOf('pagerduty').payload).toMatchObject({ timestamp: ALERT.time, component: 'usd', severity: 'warning' });
});
