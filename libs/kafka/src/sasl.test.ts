import { expect, test } from 'vitest';
import { saslOptions } from './sasl.ts';
import { kafkaSettings } from './settings.ts';

const env = { PACELINE_BROKERS: 'localhost:1', PACELINE_SASL_MECHANISM: 'oauthbearer', PACELINE_OAUTH_TOKEN: 'abc' };

test('SASL extensions follow the token, as RFC 7628 lays them out', async () => {
  const { sasl } = kafkaSettings({ oauthExtensions: 'logicalCluster=lkc-1, identityPoolId=pool-2' }, env);
  let sent;
  const saslAuthenticate = async ({ request }) => ((sent = request.encode().toString('utf8', 4)), Buffer.alloc(0));
  await saslOptions(sasl).authenticationProvider({ saslAuthenticate }).authenticate();
  expect(sent.split('\x01')).toEqual([
    'n,,',
    'auth=Bearer abc',
    'logicalCluster=lkc-1',
    'identityPoolId=pool-2',
    '',
    '',
  ]);
});

test.each(['auth=other', 'pool-id=1', 'a', 'a=b\x01c=d'])('the extensions %j are refused', (oauthExtensions) => {
  expect(() => kafkaSettings({ oauthExtensions }, env)).toThrow('--oauth-extensions must be like');
});
