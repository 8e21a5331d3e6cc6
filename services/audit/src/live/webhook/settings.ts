/** A webhook's flags and secrets. No message quotes them. */
import { InputError } from '@paceline/messages';
import type { WEBHOOK_FORMATS } from './formats.ts';

export interface WebhookFlags {
  webhook?: string | undefined;
  webhookFormat?: keyof typeof WEBHOOK_FORMATS;
}

/** Plain data, so that it can cross threads. */
export interface Webhook {
  url: string;
  format: keyof typeof WEBHOOK_FORMATS;
  /** In base64. Each signs every post. */
  secrets: string[];
  routingKey: string | undefined;
}

function secretOf(stated: string): string {
  const secret = stated.replace(/^whsec_/, '');
  const { length } = Buffer.from(secret, 'base64');
  if (/^[A-Za-z\d+/]+={0,2}$/.test(secret) && length >= 24 && length <= 64) return secret;
  throw new InputError(
    'PACELINE_WEBHOOK_SECRET must be whsec_ and then 24 to 64 bytes in base64, as from: echo whsec_$(openssl rand -base64 32)',
  );
}

export function webhookOf({ webhook: url, webhookFormat: format = 'json' }: WebhookFlags): Webhook | undefined {
  if (url === undefined) return undefined;
  if (!URL.canParse(url) || !/^https?:$/.test(new URL(url).protocol))
    throw new InputError('--webhook must be an http or https URL');
  const { PACELINE_WEBHOOK_SECRET: secrets = '', PACELINE_PAGERDUTY_ROUTING_KEY: key } = process.env;
  const routingKey = key?.trim();
  if (format === 'pagerduty' && routingKey?.length !== 32)
    throw new InputError(
      'the format pagerduty needs PACELINE_PAGERDUTY_ROUTING_KEY, an integration key of 32 characters',
    );
  return { url, format, secrets: (secrets.match(/\S+/g) ?? []).map(secretOf), routingKey };
}
