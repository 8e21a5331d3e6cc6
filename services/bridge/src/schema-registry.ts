/** A Confluent-compatible registry. It tells a schema that cannot be had from a registry that cannot be used. */
import { setTimeout as sleep } from 'node:timers/promises';
import confluent from '@kafkajs/confluent-schema-registry';
import type { SchemaRegistryAPIClient } from '@kafkajs/confluent-schema-registry/dist/api/index.js';
import { secret } from '@paceline/kafka/user-topics';
import { InputError, quote } from '@paceline/messages';
import avro from 'avsc';
import { PLAIN_VALUES } from './avro.ts';

const TIMEOUT_MS = 10_000;
/** The client reports a failed connection with this status too. */
const BAD_REQUEST = 400;
const NOT_FOUND = 404;
const REFUSED_SCHEMA = [409, 422];

type Failure = Error & { status?: number };

/** It is no fault of the record, so the record is retried. */
export class RegistryUnavailableError extends Error {}

function credentials(env: NodeJS.ProcessEnv): (() => Record<string, string>) | undefined {
  const [username, password] = [env.PACELINE_REGISTRY_USERNAME, secret(env, 'PACELINE_REGISTRY_PASSWORD')];
  if (username && password) return () => ({ username, password: password() });
  if (!username && !password) return undefined;
  throw new InputError('give PACELINE_REGISTRY_USERNAME and PACELINE_REGISTRY_PASSWORD together');
}

/** Never the answer's own words, which a proxy may fill with what it was sent. */
function causeOf({ status, message }: Failure): string {
  if (status === 401 || status === 403) return `it refused the credentials (${status})`;
  if (status === undefined || status === NOT_FOUND) return 'it does not answer as a registry does; check its URL';
  if (status !== BAD_REQUEST) return `it answered ${status}`;
  if (/certificate/.test(message)) return 'its TLS certificate is not trusted; see NODE_EXTRA_CA_CERTS';
  return `the request failed (${/\b(E[A-Z_]{5,12}|Timeout)\b/.exec(message)?.[0] ?? 'no usable answer'})`;
}

/** The client's own timeout misses an answer that is cut short. */
function inTime<Value>(work: Promise<Value>): Promise<Value> {
  const late = Object.assign(new Error('Timeout'), { status: BAD_REQUEST });
  return Promise.race([work, sleep(TIMEOUT_MS, undefined, { ref: false }).then(() => Promise.reject(late))]);
}

export class SchemaRegistry {
  private readonly auth = credentials(process.env);
  private readonly client: confluent.SchemaRegistry;
  /** The client's own `register` would also set the subject's compatibility, which is the user's to choose. */
  private readonly api: SchemaRegistryAPIClient;

  constructor(private readonly url: string) {
    // The client calls url.parse. Node 24 warns of that, though only in a checkout, and no user can act on it.
    process.noDeprecation ||= true;
    this.client = new confluent.SchemaRegistry(
      {
        host: url,
        clientId: 'paceline',
        retry: { retries: 0 },
        middlewares: [
          () => ({
            request: (request) => request.enhance({ auth: this.auth?.(), timeout: TIMEOUT_MS }),
            response: (next) => inTime(next()),
          }),
        ],
      },
      { [confluent.SchemaType.AVRO]: PLAIN_VALUES },
    );
    this.api = this.client['api'];
  }

  /** The schema with an id, or why there is none to read with. */
  async typeOf(id: number): Promise<avro.Type | string> {
    const found = await this.find(id);
    if (typeof found !== 'string') return found;
    // A wrong URL or a proxy's page looks the same, so a record is blamed only once a working registry agrees.
    await this.ask(this.api.Subject.all({}), Array.isArray);
    return this.find(id);
  }

  /** Gives the schema's id. A subject that has it already is left as it is. */
  async register(subject: string, schema: object): Promise<number> {
    const body = { schema: JSON.stringify(schema) };
    const registered = this.api.Subject.register({ subject, body }).catch((error: Failure) => {
      if (!REFUSED_SCHEMA.includes(error.status ?? 0)) throw error;
      throw new InputError(`the subject ${subject} refuses the decisions' schema (${error.status}); use a new topic`);
    });
    return (await this.ask<{ id: number }>(registered, (data) => Number.isInteger(data.id))).id;
  }

  private async find(id: number): Promise<avro.Type | string> {
    try {
      const type = await this.client.getSchema(id);
      return type instanceof avro.Type ? type : `schema ${id} is not an Avro schema`;
    } catch (error) {
      const { status, name, message } = error as Failure;
      if (status === NOT_FOUND) return `the registry has no schema ${id}`;
      if (name === 'ConfluentSchemaRegistryArgumentError') return `schema ${id} cannot be used: ${quote(message)}`;
      throw this.unavailable(error as Failure);
    }
  }

  private async ask<Data>(asked: Promise<{ data(): Data }>, isRight: (data: Data) => boolean): Promise<Data> {
    try {
      const data = (await asked).data();
      if (isRight(data)) return data;
      throw new Error('a wrong answer');
    } catch (error) {
      throw error instanceof InputError ? error : this.unavailable(error as Failure);
    }
  }

  private unavailable(error: Failure): RegistryUnavailableError {
    // The client hides why a password's file could not be read, so this throws that again.
    this.auth?.();
    return new RegistryUnavailableError(`cannot use the schema registry at ${this.url}: ${causeOf(error)}`);
  }
}
