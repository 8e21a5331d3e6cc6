import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { InputError } from '@paceline/messages';
import { expect, onTestFinished, test } from 'vitest';
import { kafkaSettings } from './settings.ts';

const env = { PACELINE_BROKERS: 'a:1, [::1]:2' };
const scram = { saslMechanism: 'SCRAM-SHA-512', saslUsername: 'me' };

test('options win over variables', () => {
  expect(kafkaSettings({ topicPrefix: 'flag' }, { ...env, PACELINE_TOPIC_PREFIX: 'variable' })).toEqual({
    brokers: [
      { host: 'a', port: 1 },
      { host: '::1', port: 2 },
    ],
    topicPrefix: 'flag',
    clientId: 'paceline',
    tls: null,
    sasl: null,
  });
  expect(kafkaSettings({}, { ...env, PACELINE_TLS: 'true' }).tls).not.toBeNull();
});

test('a secret in a file is read afresh at each use, and printing the settings does not show it', () => {
  const folder = mkdtempSync(join(tmpdir(), 'secret-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'password');
  writeFileSync(file, 'first-secret\n');
  const settings = kafkaSettings(scram, { ...env, PACELINE_SASL_PASSWORD_FILE: file });
  expect(settings.sasl.password()).toBe('first-secret');
  expect(inspect(settings, { depth: null }) + JSON.stringify(settings)).not.toContain('first-secret');
  writeFileSync(file, 'second');
  expect(settings.sasl.password()).toBe('second');
});

test.each([
  [{ brokers: '' }, {}, /name the Kafka brokers/],
  [{ brokers: 'localhost' }, {}, /"localhost" is not HOST:PORT/],
  [{ brokers: 'a:70000' }, {}, /not HOST:PORT/],
  [{ brokers: 'me:hun,ter2@a:1' }, {}, /^(?!.*hun).*credentials/],
  [{ topicPrefix: 'a b' }, {}, /topic prefix "a b"/],
  [{}, { PACELINE_TLS: 'yes' }, /true or false/],
  [{ tlsCaFile: '/no/such.pem' }, {}, /cannot read \/no\/such.pem/],
  [{ tlsCertFile: import.meta.filename }, {}, /needs both/],
  [{ saslMechanism: 'scram-sha512' }, {}, /did you mean "scram-sha-512"/],
  [{ saslUsername: 'me' }, {}, /needs --sasl-mechanism/],
  [scram, {}, /PACELINE_SASL_PASSWORD/],
  [scram, { PACELINE_SASL_PASSWORD: 'a', PACELINE_SASL_PASSWORD_FILE: 'b' }, /not both/],
  [{ saslMechanism: 'oauthbearer' }, {}, /PACELINE_OAUTH_TOKEN/],
  [
    { ...scram, saslMechanism: 'oauthbearer', oauthTokenUrl: 'http://idp.example' },
    { PACELINE_SASL_PASSWORD: 'a' },
    /https/,
  ],
])('%j with %j is refused', (options, variables, message) => {
  const parse = () => kafkaSettings(options, { ...env, ...variables });
  expect(parse).toThrow(InputError);
  expect(parse).toThrow(message);
});
