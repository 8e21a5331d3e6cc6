/**
 * A stand-in for a schema registry: four routes behind basic auth, and faults to order. With PACELINE_TEST_REGISTRY
 * set to the URL of a real one, it passes the requests on to that instead of answering them.
 */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

export const [USER, PASSWORD] = ['bridge', 'not-to-be-logged'];
const REAL = process.env.PACELINE_TEST_REGISTRY;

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
    const [, route, name, last, version] = url.split('?')[0].split('/');
    if (route === 'subjects' && !name) return [200, this.schemas.map(({ subject }) => subject)];
    if (method === 'POST') {
      const known = this.schemas.find(({ subject }) => subject === name);
      const fresh = { ...JSON.parse(body), subject: name, version: 1, id: this.schemas.length + 1 };
      if (!known) this.schemas.push(fresh);
      return [200, known ?? fresh];
    }
    const found = this.schemas.find(({ id, subject }) => (version ? subject === name : id === Number(last)));
    return found ? [200, found] : [404, { error_code: 40403, message: 'Schema not found' }];
  }
}
