/** An alert as each kind of receiver takes it. */
import type { Alert } from '../../store/alerts.ts';

export interface SentAlert
  extends Pick<Alert, 'kind' | 'detail'>, Record<'time' | 'resource' | 'cap' | 'key', string | null> {
  id: string;
  campaign: string;
}

interface Format {
  bodyOf(alert: SentAlert, routingKey: string | undefined): object;
  /** The least time between two posts. */
  gapMs: number;
}

const SLACK_TEXT = 3_000;
const PAGERDUTY_SUMMARY = 1_024;
/** Alertmanager expects an alert to be repeated while it lasts. These are sent once, so each says when it ends. */
const FIRING_MS = 3_600_000;

/** Money is unaccounted for, or past its limit. */
const severityOf = ({ kind }: SentAlert): string =>
  kind === 'overrun' || kind === 'unbooked-cost' ? 'error' : 'warning';

const summaryOf = ({ campaign, detail }: SentAlert): string => `${campaign}: ${detail}`;

/** It never ends inside a character, or inside an entity such as `&amp;`. */
function cut(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$|&\w*$/, '')}…`;
}

/** An incoming webhook's message. Mentions and links are written in angle brackets, and plain text has no other markup. */
function slack(alert: SentAlert): object {
  const escaped = summaryOf(alert).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const text = cut(escaped, SLACK_TEXT);
  const plain = (words: string): object => ({ type: 'plain_text', text: words, emoji: false });
  const about = ['Paceline', alert.kind, alert.time ?? []].flat().join(' · ');
  return {
    ...{ text, mrkdwn: false, unfurl_links: false, unfurl_media: false },
    blocks: [
      { type: 'section', text: plain(text) },
      { type: 'context', elements: [plain(about)] },
    ],
  };
}

/** For `POST /api/v2/alerts`. Its labels are an alert's identity. An `event` clock's time may be any, so it starts now. */
function alertmanager(alert: SentAlert): object {
  const { detail: _, time, ...names } = alert;
  const stated = (values: object): object => Object.fromEntries(Object.entries(values).filter(([, value]) => value));
  const alertname = `Paceline${alert.kind.replace(/(?:^|-)(\w)/g, (__, letter: string) => letter.toUpperCase())}`;
  const nowMs = Date.now();
  return [
    {
      labels: stated({ alertname, severity: severityOf(alert), ...names }),
      annotations: stated({ summary: summaryOf(alert), time }),
      startsAt: new Date(nowMs).toISOString(),
      endsAt: new Date(nowMs + FIRING_MS).toISOString(),
    },
  ];
}

/** A trigger of the Events API v2. */
function pagerduty(alert: SentAlert, routingKey: string | undefined): object {
  const { id, campaign, kind, time, cap, resource } = alert;
  return {
    routing_key: routingKey,
    event_action: 'trigger',
    dedup_key: id,
    payload: {
      summary: cut(summaryOf(alert), PAGERDUTY_SUMMARY),
      source: 'paceline',
      severity: severityOf(alert),
      timestamp: time ?? undefined,
      group: campaign,
      component: cap ?? resource ?? undefined,
      class: kind,
      custom_details: alert,
    },
  };
}

export const WEBHOOK_FORMATS = {
  json: { bodyOf: (alert) => alert, gapMs: 0 },
  slack: { bodyOf: slack, gapMs: 1_000 },
  alertmanager: { bodyOf: alertmanager, gapMs: 0 },
  pagerduty: { bodyOf: pagerduty, gapMs: 0 },
} satisfies Record<string, Format>;
