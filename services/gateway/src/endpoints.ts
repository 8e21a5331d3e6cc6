/** Every address that the gateway answers: the API, the pages, and what an orchestrator asks. */
import { problemPage, type Viewer } from '@paceline/console/serving';
import { openApiDocument } from './api/openapi.ts';
import { type ApiRoute, Written } from './api/route.ts';
import { API_ROUTES } from './api/routes.ts';
import type { Backend } from './backend.ts';
import { type Answer, type Endpoint, htmlAnswer, type OpenEndpoint, textAnswer } from './endpoint.ts';
import { PAGES } from './pages.ts';
import { type Problem, problem } from './problems.ts';

const JSON_HEADERS = { 'content-type': 'application/json; charset=utf-8', 'cache-control': 'no-store' };

const jsonLine = (value: unknown): string => `${JSON.stringify(value)}\n`;

export function problemAnswer({ status, body, headers }: Problem, isPage: boolean, viewer: Viewer | null): Answer {
  if (!isPage) return { status, headers: { ...JSON_HEADERS, ...headers }, body: jsonLine(body) };
  return htmlAnswer({ status, html: problemPage(status, `That did not work: ${body.detail}.`, viewer) }, headers);
}

function ofApi({ method, path, right, handle }: ApiRoute): Endpoint {
  return {
    method,
    path,
    right,
    async answer(exchange, campaign, cap) {
      const value = await handle(exchange, campaign, cap);
      if (!(value instanceof Written)) return { status: 200, headers: JSON_HEADERS, body: jsonLine(value) };
      return textAnswer(200, value.text, { ...JSON_HEADERS, 'content-type': `${value.mediaType}; charset=utf-8` });
    },
  };
}

export function endpointsOf(backend: Backend, metrics: () => Promise<string>): Endpoint[] {
  const scrape: Endpoint = {
    method: 'GET',
    path: '/metrics',
    right: 'read',
    async answer({ holder }) {
      if (holder.campaigns) throw problem('forbidden', 'the metrics cover every campaign, and the token does not');
      const body = `${await metrics()}${await backend.metrics()}`;
      return textAnswer(200, body, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' });
    },
  };
  return [...API_ROUTES.map(ofApi), ...PAGES, scrape];
}

export function openEndpointsOf(backend: Backend, hasTokens: boolean): OpenEndpoint[] {
  let document: string | undefined;
  const ready = (): Answer => {
    const reason = backend.unready();
    return reason === null ? textAnswer(200, 'ready\n') : textAnswer(503, `${reason}\n`, { 'retry-after': '1' });
  };
  const describe = (): Answer => ({
    status: 200,
    headers: JSON_HEADERS,
    body: (document ??= jsonLine(openApiDocument(hasTokens))),
  });
  return [
    { method: 'GET', path: '/healthz', answer: () => textAnswer(200, 'ok\n') },
    { method: 'GET', path: '/readyz', answer: ready },
    { method: 'GET', path: '/openapi.json', answer: describe },
  ];
}
