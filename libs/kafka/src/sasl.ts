/** Turns SASL settings into what a kafkajs connection signs in with. */
import Encoder from 'kafkajs/src/protocol/encoder.js';
import { KafkaFault } from './faults.ts';
import { forgetToken, tokenFor } from './oauth.ts';
import type { SaslSettings } from './settings.ts';

type OAuthSettings = Extract<SaslSettings, { mechanism: 'oauthbearer' }>;
type Step = (exchange: { request: object; response: object }) => Promise<Buffer>;

/** kafkajs's own OAUTHBEARER ignores the broker's answer, so a refused token passes for a good one. */
async function presentToken(settings: OAuthSettings, step: Step): Promise<void> {
  const { token, isNew } = 'token' in settings ? { token: settings.token(), isNew: true } : tokenFor(settings);
  const pairs = [`auth=Bearer ${await token}`, ...settings.extensions];
  const message = new Encoder().writeBytes(Buffer.from(`n,,\x01${pairs.join('\x01')}\x01\x01`)).buffer;
  const challenge = await step({
    request: { encode: () => message },
    response: { decode: (sized: Buffer) => sized.subarray(4), parse: (bytes: Buffer) => bytes },
  });
  if (challenge.length === 0) return;
  if ('tokenUrl' in settings) forgetToken(settings);
  throw new KafkaFault('Kafka refused the OAuth token: check its expiry, audience, scope and extensions', !isNew);
}

export function saslOptions(settings: SaslSettings): object {
  if (settings.mechanism !== 'oauthbearer') {
    return {
      mechanism: settings.mechanism,
      username: settings.username,
      get password(): string {
        return settings.password();
      },
    };
  }
  return {
    mechanism: settings.mechanism,
    authenticationProvider: ({ saslAuthenticate }: { saslAuthenticate: Step }) => ({
      authenticate: () => presentToken(settings, saslAuthenticate),
    }),
  };
}
