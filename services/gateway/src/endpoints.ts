/** Every address that the gateway answers: the API, the pages, and what an orchestrator asks. */
import { PAGE_HEADERS, PAGE_PATHS, problemPage } from '@paceline/console/serving';
import { checkCampaign, type Right } from './access.ts';
import { openApiDocument } from './api/openapi.ts';
import { type ApiRoute, Written } from './api/route.ts';
import { API_ROUTES } from './api/routes.ts';
import type { Backend } from './backend.ts';
import type { Exchange } from './exchange.ts';
import { commandOfForm } from './forms.ts';
import { Problem, problem } from './problems.ts';

export interface Answer {
  status: number;
  headers: Record<string, string>;
  body: string;
}

interface Address {
  method: 'GET' | 'POST';
  /** With `{campaign}` where an id goes. */
  path: string;
}

/** It needs no token. */
export interface OpenEndpoint extends Address {
  answer(): Answer;
}

export interface Endpoint extends Address {
  right: Right;
  /** A browser shows it, so a problem is a page too, and any site may link to it. */
  isPage?: true;
  answer(exchange: Exchange, campaign: string, cap: string): Promise<Answer>;
}

const JSON_HEADERS = { 'content-type': 'application/json; charset=utf-8', 'cache-control': 'no-store' };
const HTML_HEADERS = { ...PAGE_HEADERS, 'content-type': 'text/html; charset=utf-8' };

const jsonLine = (value: unknown): string => `${JSON.stringify(value)}\n`;

function text(status: number, body: string, more?: object): Answer {
  return { status, headers: { 'content-type': 'text/plain; charset=utf-8', ...more }, body };
}

/** `campaign` is one for a page to lead back to. */
export function problemAnswer({ status, body, headers }: Problem, isPage: boolean, campaign?: string): Answer {
  if (!isPage) return { status, headers: { ...JSON_HEADERS, ...headers }, body: jsonLine(body) };
  const sentence = `${status === 409 ? 'Nothing was changed' : 'That did not work'}: ${body.detail}.`;
  return { status, headers: { ...HTML_HEADERS, ...headers }, body: problemPage(status, sentence, campaign) };
}

function ofApi({ method, path, right, handle }: ApiRoute): Endpoint {
  return {
    method,
    path,
    right,
    async answer(exchange, campaign, cap) {
      const value = await handle(exchange, campaign, cap);
      if (!(value instanceof Written)) return { status: 200, headers: JSON_HEADERS, body: jsonLine(value) };
      return text(200, value.text, { ...JSON_HEADERS, 'content-type': `${value.mediaType}; charset=utf-8` });
    },
  };
}

function ofPage(path: (typeof PAGE_PATHS)[number]): Endpoint {
  return {
    method: 'GET',
    path,
    right: 'read',
    isPage: true,
    async answer(exchange) {
      const { value } = await exchange.read('page', path, exchange.query.toString(), exchange.viewer);
      return { status: value.status, headers: HTML_HEADERS, body: value.html };
    },
  };
}

const FORM: Endpoint = {
  method: 'POST',
  path: '/change',
  right: 'change',
  isPage: true,
  async answer(exchange) {
    const command = commandOfForm(await exchange.body());
    checkCampaign(exchange.holder, command.campaign);
    try {
      await exchange.send(command);
    } catch (error) {
      if (error instanceof Problem) return problemAnswer(error, true, command.campaign);
      throw error;
    }
    return text(303, '', { location: `campaign?${new URLSearchParams({ id: command.campaign }).toString()}` });
  },
};

export function endpointsOf(backend: Backend, metrics: () => Promise<string>): Endpoint[] {
  const scrape: Endpoint = {
    method: 'GET',
    path: '/metrics',
    right: 'read',
    async answer({ holder }) {
      if (holder.campaigns) throw problem('forbidden', 'the metrics cover every campaign, and the token does not');
      const body = `${await metrics()}${await backend.metrics()}`;
      return text(200, body, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' });
    },
  };
  return [...API_ROUTES.map(ofApi), ...PAGE_PATHS.map(ofPage), FORM, scrape];
}

export function openEndpointsOf(backend: Backend, hasTokens: boolean): OpenEndpoint[] {
  let document: string | undefined;
  const ready = (): Answer => {
    const reason = backend.unready();
    return reason === null ? text(200, 'ready\n') : text(503, `${reason}\n`, { 'retry-after': '1' });
  };
  const describe = (): Answer => ({
    status: 200,
    headers: JSON_HEADERS,
    body: (document ??= jsonLine(openApiDocument(hasTokens))),
  });
  return [
    { method: 'GET', path: '/healthz', answer: () => text(200, 'ok\n') },
    { method: 'GET', path: '/readyz', answer: ready },
    { method: 'GET', path: '/openapi.json', answer: describe },
  ];
}
