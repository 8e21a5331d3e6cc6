/** How to reach a cluster, from options or from `PACELINE_*` variables. */
import { readFileSync } from 'node:fs';
import { InputError, quote, suggest } from '@paceline/messages';

const MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512', 'oauthbearer'] as const;
type Mechanism = (typeof MECHANISMS)[number];

/** Each option falls back to its variable: `topicPrefix` to `PACELINE_TOPIC_PREFIX`, and so on. */
export interface KafkaOptions {
  /** `HOST:PORT`, as a list or joined by commas. */
  brokers?: string | readonly string[];
  topicPrefix?: string;
  /** What the brokers' quotas and logs know it by. */
  clientId?: string;
  /** Implied by the three files below. */
  tls?: boolean;
  tlsCaFile?: string;
  tlsCertFile?: string;
  tlsKeyFile?: string;
  saslMechanism?: string;
  saslUsername?: string;
  /** Where to trade the username and password for an OAuth token, as a client id and secret. */
  oauthTokenUrl?: string;
  oauthScope?: string;
  /** SASL extensions, as `KEY=VALUE` joined by commas. */
  oauthExtensions?: string;
}

export interface Address {
  host: string;
  port: number;
}

/** Read at each use, so that a rotated file takes effect and no settings object holds the value. */
export type Secret = () => string;

export type SaslSettings =
  | { mechanism: Exclude<Mechanism, 'oauthbearer'>; username: string; password: Secret }
  | { mechanism: 'oauthbearer'; extensions: string[]; token: Secret }
  | {
      mechanism: 'oauthbearer';
      extensions: string[];
      tokenUrl: string;
      scope?: string;
      username: string;
      password: Secret;
    };

export interface KafkaSettings {
  brokers: Address[];
  topicPrefix: string;
  clientId: string;
  tls: { ca?: Secret; cert?: Secret; key?: Secret; passphrase?: Secret } | null;
  sasl: SaslSettings | null;
}

type Environment = Record<string, string | undefined>;
type Lookup = (option: Exclude<keyof KafkaOptions, 'brokers' | 'tls'>) => string | undefined;

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

function parseAddress(text: string): Address {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text.trim()) ?? [];
  if (Number(port) >= 1 && Number(port) <= 65_535) return { host: (bracketed ?? plain)!, port: Number(port) };
  throw new InputError(`the broker ${quote(text)} is not HOST:PORT, such as localhost:9092`);
}

function fileSecret(path: string | undefined): Secret | undefined {
  if (!path) return undefined;
  const read = (): string => {
    try {
      return readFileSync(path, 'utf8').replace(/\r?\n$/, '');
    } catch (error) {
      throw new InputError(`cannot read ${path} (${(error as NodeJS.ErrnoException).code})`);
    }
  };
  read();
  return read;
}

export function secret(env: Environment, name: string): Secret | undefined {
  const value = env[name];
  if (value && env[`${name}_FILE`]) throw new InputError(`set ${name} or ${name}_FILE, not both`);
  return value ? () => value : fileSecret(env[`${name}_FILE`]);
}

function tlsSettings(wanted: boolean | undefined, lookup: Lookup, env: Environment): KafkaSettings['tls'] {
  const [ca, cert, key] = (['tlsCaFile', 'tlsCertFile', 'tlsKeyFile'] as const).map((name) => fileSecret(lookup(name)));
  if (!cert !== !key) throw new InputError('mutual TLS needs both --tls-cert-file and --tls-key-file');
  const variable = env.PACELINE_TLS || 'false';
  if (!/^(true|false|1|0)$/i.test(variable)) throw new InputError('PACELINE_TLS must be true or false');
  if (!(wanted ?? /^(true|1)$/i.test(variable)) && !ca && !cert) return null;
  return { ca, cert, key, passphrase: secret(env, 'PACELINE_TLS_KEY_PASSWORD') };
}

function checkedTokenUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : null;
  const local = url?.protocol === 'http:' && ['localhost', '127.0.0.1', '[::1]'].includes(url.hostname);
  if (url && (url.protocol === 'https:' || local) && !url.username && !url.password) return text;
  throw new InputError('--oauth-token-url must be an https URL with no credentials in it');
}

/** RFC 7628 says what a key and a value may hold. */
function extensionsOf(text: string | undefined): string[] {
  const pairs = text?.split(',').map((pair) => pair.trim()) ?? [];
  if (pairs.every((pair) => /^(?!auth=)[A-Za-z]+=[ -~]+$/.test(pair))) return pairs;
  throw new InputError(
    '--oauth-extensions must be like logicalCluster=lkc-1,identityPoolId=pool-2, with keys of letters alone',
  );
}

function saslSettings(lookup: Lookup, env: Environment): SaslSettings | null {
  const named = lookup('saslMechanism')?.toLowerCase();
  const username = lookup('saslUsername');
  if (!named && username) throw new InputError(`a SASL username needs --sasl-mechanism: ${suggest('', MECHANISMS)}`);
  if (!named) return null;
  const mechanism = MECHANISMS.find((known) => known === named);
  if (!mechanism) throw new InputError(`unknown SASL mechanism ${quote(named)}: ${suggest(named, MECHANISMS)}`);

  const [tokenUrl, extensions] = [lookup('oauthTokenUrl'), extensionsOf(lookup('oauthExtensions'))];
  if (mechanism === 'oauthbearer' && !tokenUrl) {
    const token = secret(env, 'PACELINE_OAUTH_TOKEN');
    if (token) return { mechanism, extensions, token };
    throw new InputError('oauthbearer needs PACELINE_OAUTH_TOKEN, PACELINE_OAUTH_TOKEN_FILE or --oauth-token-url');
  }
  const password = secret(env, 'PACELINE_SASL_PASSWORD');
  if (!username || !password) {
    throw new InputError(`${named} needs --sasl-username, and PACELINE_SASL_PASSWORD or PACELINE_SASL_PASSWORD_FILE`);
  }
  if (mechanism !== 'oauthbearer') return { mechanism, username, password };
  return {
    mechanism,
    extensions,
    tokenUrl: checkedTokenUrl(tokenUrl!),
    scope: lookup('oauthScope'),
    username,
    password,
  };
}

export function kafkaSettings(options: KafkaOptions = {}, env: Environment = process.env): KafkaSettings {
  const lookup: Lookup = (option) =>
    options[option] ?? (env[`PACELINE_${option.replace(/[A-Z]/g, '_$&').toUpperCase()}`] || undefined);

  const brokers = options.brokers ?? env.PACELINE_BROKERS;
  if (!brokers?.length) throw new InputError('name the Kafka brokers with --brokers HOST:PORT or PACELINE_BROKERS');
  if (String(brokers).includes('@')) throw new InputError('a broker is HOST:PORT, with no credentials in it');
  const topicPrefix = lookup('topicPrefix') ?? 'paceline';
  if (!/^[\w.-]{1,200}$/.test(topicPrefix)) {
    throw new InputError(`the topic prefix ${quote(topicPrefix)} must be 1 to 200 letters, digits, ".", "_" or "-"`);
  }
  const clientId = lookup('clientId') ?? 'paceline';
  if (!/^[!-~]{1,200}$/.test(clientId))
    throw new InputError(`the client id ${quote(clientId)} must be 1 to 200 ASCII characters with no spaces`);
  return {
    clientId,
    brokers: (typeof brokers === 'string' ? brokers.split(',') : brokers).map(parseAddress),
    topicPrefix,
    tls: tlsSettings(options.tls, lookup, env),
    sasl: saslSettings(lookup, env),
  };
}
