/** A Confluent-compatible registry. A missing schema and an unusable registry give different errors. */
import { secret } from '@paceline/kafka/user-topics';
import { InputError, quote } from '@paceline/messages';
import type { Schema } from './formats/format.ts';
import type { Frame } from './framing.ts';

const TIMEOUT_MS = 10_000;
const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json';
const NOT_FOUND = 404;
const REFUSED_SCHEMA = [409, 422];
const CONTEXT = /^:\.[^:]*:/;

interface Registered {
  schema: string;
  schemaType?: string;
  subject?: string;
  references?: { name: string; subject: string; version: number }[];
}

interface Answer {
  status: number;
  /** Null unless the request succeeded with JSON. */
  data: unknown;
}

/** It is no fault of the record, so the record is retried. */
export class RegistryUnavailableError extends Error {}

/** A working registry lacks a schema, so the records that name it cannot be read. */
export class MissingSchemaError extends Error {}

function credentials(env: NodeJS.ProcessEnv): (() => string) | undefined {
  const [username, password] = [env.PACELINE_REGISTRY_USERNAME, secret(env, 'PACELINE_REGISTRY_PASSWORD')];
  if (username && password) return () => `Basic ${Buffer.from(`${username}:${password()}`).toString('base64')}`;
  if (!username && !password) return undefined;
  throw new InputError('give PACELINE_REGISTRY_USERNAME and PACELINE_REGISTRY_PASSWORD together');
}

/** The answer's body is never quoted, since a proxy may echo the credentials in it. */
function causeOfAnswer({ status }: Answer): string {
  if (status === 401 || status === 403) return `it refused the credentials (${status})`;
  return status < 300 || status === NOT_FOUND
    ? 'it does not answer as a registry does; check its URL'
    : `it answered ${status}`;
}

function causeOfFailure({ name, cause }: Error): string {
  const { code = name, message = '' } = (cause ?? {}) as Partial<NodeJS.ErrnoException>;
  return /certificate/.test(message)
    ? 'its TLS certificate is not trusted; see NODE_EXTRA_CA_CERTS'
    : `the request failed (${code})`;
}

function jsonOrNull(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

export class SchemaRegistry {
  private readonly authorization = credentials(process.env);

  constructor(private readonly url: string) {}

  /** The schema that a record of a subject names, with its type. */
  async schemaOf(id: Frame['schemaId'], subject: string): Promise<Schema & { type: string }> {
    // Each context has its own ids, and the subject finds the context. Not every writer names its subject by the topic.
    const byId = [`/schemas/ids/${id}?subject=${encodeURIComponent(subject)}`, `/schemas/ids/${id}`];
    const found = await this.find(`schema ${id}`, typeof id === 'number' ? byId : [`/schemas/guids/${id}`]);
    const references = new Map<string, string>();
    await this.addReferences(found, references);
    return { type: found.schemaType ?? 'AVRO', text: found.schema, references };
  }

  /** Gives the schema's id. A subject that has it already is left as it is. */
  async register(subject: string, schema: object): Promise<number> {
    const answer = await this.ask(`/subjects/${encodeURIComponent(subject)}/versions`, {
      schema: JSON.stringify(schema),
    });
    if (REFUSED_SCHEMA.includes(answer.status)) {
      throw new InputError(`the subject ${subject} refuses the decisions' schema (${answer.status}); use a new topic`);
    }
    const id = (answer.data as { id?: unknown } | null)?.id;
    if (typeof id !== 'number') throw this.unavailable(causeOfAnswer(answer));
    return id;
  }

  /** A reference is in its parent's context unless it names another, and still serves once it is soft-deleted. */
  private async addReferences(parent: Registered, texts: Map<string, string>): Promise<void> {
    const context = CONTEXT.exec(parent.subject ?? '')?.[0] ?? '';
    for (const { name, subject: stated, version } of parent.references ?? []) {
      if (texts.has(name)) continue;
      const subject = CONTEXT.test(stated) ? stated : context + stated;
      const path = `/subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`;
      const found = await this.find(`version ${version} of the subject ${quote(subject)}`, [path]);
      // Set first, so that a cycle ends, and then again, so that it comes after what it needs.
      texts.set(name, found.schema);
      await this.addReferences({ subject, ...found }, texts);
      texts.delete(name);
      texts.set(name, found.schema);
    }
  }

  /** The schema at the first path that has one. */
  private async find(what: string, paths: string[]): Promise<Registered> {
    let found = await this.firstOf(paths);
    if (found) return found;
    // A wrong URL or a proxy's page looks the same, so a record is blamed only once a working registry agrees.
    const subjects = await this.ask('/subjects');
    if (!Array.isArray(subjects.data)) throw this.unavailable(causeOfAnswer(subjects));
    found = await this.firstOf(paths);
    if (!found) throw new MissingSchemaError(`the registry has no ${what}`);
    return found;
  }

  private async firstOf(paths: string[]): Promise<Registered | null> {
    for (const path of paths) {
      const answer = await this.ask(path);
      const found = answer.data as Registered | null;
      if (typeof found?.schema === 'string') return found;
      if (answer.status !== NOT_FOUND) throw this.unavailable(causeOfAnswer(answer));
    }
    return null;
  }

  private async ask(path: string, posted?: object): Promise<Answer> {
    const authorization = this.authorization?.();
    try {
      const response = await fetch(this.url + path, {
        method: posted ? 'POST' : 'GET',
        headers: { accept: MEDIA_TYPE, 'content-type': MEDIA_TYPE, ...(authorization && { authorization }) },
        body: posted ? JSON.stringify(posted) : null,
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      const text = await response.text();
      return { status: response.status, data: response.ok ? jsonOrNull(text) : null };
    } catch (error) {
      throw this.unavailable(causeOfFailure(error as Error));
    }
  }

  private unavailable(cause: string): RegistryUnavailableError {
    return new RegistryUnavailableError(`cannot use the schema registry at ${this.url}: ${cause}`);
  }
}
