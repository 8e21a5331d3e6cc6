/**
 * A stand-in for a schema registry: Confluent's routes behind basic auth, with contexts, soft deletes and faults to
 * order. With PACELINE_TEST_REGISTRY set to the URL of a real one, it passes the requests on to that instead.
 */
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

export const [USER, PASSWORD] = ['bridge', 'not-to-be-logged'];
export const REAL = process.env.PACELINE_TEST_REGISTRY;

const contextOf = (subject) => /^:\.[^:]*:/.exec(subject)?.[0] ?? '';

export class Registry {
  /** While set, it deals with every request. */
  fault = null;
  posts = 0;
  schemas = [];

  async start() {
    this.server = createServer(async (request, response) => {
      if (this.fault) return this.fault(response, request);
      const [status, body] = await this.answer(request, await text(request));
      response.writeHead(status, { 'content-type': 'application/vnd.schemaregistry.v1+json' });
      response.end(JSON.stringify(body));
    });
    await once(this.server.listen(this.port ?? 0, '127.0.0.1'), 'listening');
    this.port = this.server.address().port;
    this.url = `http://127.0.0.1:${this.port}`;
    return this;
  }

  stop() {
    this.server.close();
    this.server.closeAllConnections();
  }

  async answer({ method, url, headers }, body) {
    if (headers.authorization !== `Basic ${btoa(`${USER}:${PASSWORD}`)}`) return [401, { error_code: 401 }];
    if (method === 'POST') this.posts++;
    if (REAL) {
      const type = { 'content-type': 'application/vnd.schemaregistry.v1+json' };
      const answer = await fetch(REAL + url, { method, body: body || undefined, headers: type });
      return [answer.status, await answer.json()];
    }
    const { pathname, searchParams } = new URL(url, this.url);
    const [, route, name, last] = pathname.split('/').map(decodeURIComponent);
    if (route === 'subjects' && !name) return [200, this.schemas.map(({ subject }) => subject)];
    if (method === 'POST') return [200, this.register(name, JSON.parse(body))];
    const found =
      route === 'subjects'
        ? this.schemas.find(
            ({ subject, deleted }) => subject === name && (!deleted || searchParams.get('deleted') === 'true'),
          )
        : this.byId(last, searchParams.get('subject'));
    if (found && method === 'DELETE') found.deleted = true;
    return found ? [200, found] : [404, { error_code: 40403, message: 'Schema not found' }];
  }

  /** A subject has one version, and each context counts its own ids. */
  register(subject, schema) {
    const known = this.schemas.find((each) => each.subject === subject);
    const id = 1 + this.schemas.filter((each) => contextOf(each.subject) === contextOf(subject)).length;
    if (!known) this.schemas.push({ ...schema, subject, version: 1, id, guid: randomUUID() });
    return known ?? this.schemas.at(-1);
  }

  /** A subject is looked for in every context. Without one, only the default context has ids. */
  byId(wanted, within) {
    const isIn = (subject) => (within ? subject.slice(contextOf(subject).length) === within : !contextOf(subject));
    return this.schemas.find(({ id, guid, subject }) => guid === wanted || (`${id}` === wanted && isIn(subject)));
  }
}
