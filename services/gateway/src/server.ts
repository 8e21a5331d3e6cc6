/** The HTTP server: it lets a request in or refuses it, and sends its answer. No header or body is ever logged. */
import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { listen, type Listening } from '@paceline/http';
import { messageOf } from '@paceline/messages';
import { counterBy } from '@paceline/runtime/gauge';
import { fastify, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { Registry } from 'prom-client';
import { checkCampaign, checkExposure, checkRight, checkSameSite, identify, viewerOf } from './access.ts';
import { Admission } from './admission/admission.ts';
import { RequestLoad } from './admission/load.ts';
import { senderOf } from './admission/sender.ts';
import type { Backend } from './backend.ts';
import type { Answer, Endpoint, OpenEndpoint } from './endpoint.ts';
import { endpointsOf, openEndpointsOf, problemAnswer } from './endpoints.ts';
import { Exchange } from './exchange.ts';
import { Problem, problem } from './problems.ts';
import type { Holder, Tokens } from './tokens.ts';

/** How long a sender has for a whole request. */
const RECEIVE_MS = 5_000;
const IDLE_MS = 75_000;
const MOST_CONNECTIONS = 10_000;
/** How long a stop waits for the requests under way. */
const DRAIN_MS = 5_000;
/** A fault that lasts is logged this often, and not for every request. */
const WARN_EVERY_MS = 10_000;

export interface GatewayOptions {
  host: string;
  port: number;
  tokens: Tokens | null;
  warn(message: string): void;
}

/** For a request that Node gave up on before it was whole. */
function refuseUnread({ code }: NodeJS.ErrnoException, socket: Socket): Problem | null {
  let refusal = problem('malformed', 'the request is not valid HTTP');
  if (code === 'HPE_HEADER_OVERFLOW')
    refusal = problem('headers-too-large', 'the address and the headers may have 16 KiB at most');
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    refusal = problem('too-slow', `a request must arrive whole within ${RECEIVE_MS / 1000} s`);
  const [{ status }, body] = [refusal, JSON.stringify(refusal.body)];
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
  const isHeard = socket.writable && code !== 'ECONNRESET';
  if (isHeard) socket.write(`${head}\r\nconnection: close\r\n\r\n${body}`);
  socket.destroy();
  return isHeard ? refusal : null;
}

class Gateway {
  readonly server: FastifyInstance;
  private readonly admission: Admission;
  private readonly registry = new Registry();
  private readonly count = counterBy(this.registry, 'paceline_http_answers_total', 'Answers sent.', 'status', [
    '200',
    '429',
    '503',
  ]);
  private warnedAtMs = -Infinity;

  constructor(
    private readonly backend: Backend,
    private readonly options: GatewayOptions,
  ) {
    this.admission = new Admission(backend.transport);
    const server = (this.server = fastify({
      http: { headersTimeout: RECEIVE_MS, requestTimeout: RECEIVE_MS, connectionsCheckingInterval: 500 },
      requestTimeout: RECEIVE_MS,
      keepAliveTimeout: IDLE_MS,
      connectionTimeout: IDLE_MS,
      return503OnClosing: false,
      routerOptions: { maxParamLength: 16_384 },
      clientErrorHandler: (error, socket) => {
        const refusal = refuseUnread(error, socket);
        if (refusal) this.count(String(refusal.status));
      },
      frameworkErrors: (_, __, reply) => this.refuse(reply, problem('malformed', 'the address is not a valid URL')),
    }));
    server.server.maxConnections = MOST_CONNECTIONS;
    server.server.on('connection', () => this.admission.arrivals.note());
    // A body is read only once its sender is known, and is counted as it arrives.
    server.removeAllContentTypeParsers();
    server.addContentTypeParser('*', (_, __, done) => done(null));
    const route = (
      { method, path }: Endpoint | OpenEndpoint,
      handler: (request: FastifyRequest, reply: FastifyReply) => void,
    ): unknown => server.route({ method, url: path.replace(/\{(\w+)\}/g, ':$1'), handler });
    for (const each of endpointsOf(backend, () => this.registry.metrics()))
      route(each, (request, reply) => void this.handle(each, request, reply));
    for (const each of openEndpointsOf(backend, options.tokens !== null))
      route(each, (request, reply) => this.handleOpen(each, request, reply));
    server.setNotFoundHandler((request, reply) => this.refuse(reply, this.missing(request)));
    server.setErrorHandler((error: Error & { statusCode?: number }, request, reply) => {
      const own = error.statusCode === 415 ? problem('wrong-type', 'the Content-Type header is not valid') : error;
      this.refuse(reply, request.is404 ? this.missing(request) : own);
    });
  }

  private async handle(endpoint: Endpoint, { raw, params }: FastifyRequest, reply: FastifyReply): Promise<void> {
    const { method, right, isPage = false } = endpoint;
    const { campaign, cap, lease } = params as { campaign?: string; cap?: string; lease?: string };
    let own: RequestLoad | undefined;
    let holder: Holder | undefined;
    try {
      if (method !== 'GET' || !isPage) checkSameSite(raw.headers);
      holder = identify(raw.headers, this.options.tokens, isPage ? 'Basic' : 'Bearer');
      checkRight(holder, right);
      if (campaign !== undefined) checkCampaign(holder, campaign);
      own = new RequestLoad(this.admission.load, senderOf(holder, right, campaign ?? lease ?? ''));
      own.take('requests', 1);
      const exchange = new Exchange(holder, raw, this.backend, this.admission, own);
      const answer = await endpoint.answer(exchange, campaign ?? '', cap ?? lease ?? '');
      this.send(exchange.headers ? reply.headers(exchange.headers) : reply, answer);
    } catch (error) {
      this.refuse(reply, error, isPage, holder);
    } finally {
      own?.release();
    }
  }

  /** A token that is sent all the same is checked, which is how a client learns at once that its own is wrong. */
  private handleOpen(endpoint: OpenEndpoint, { headers }: FastifyRequest, reply: FastifyReply): void {
    const { tokens } = this.options;
    if (!tokens || headers.authorization !== undefined) identify(headers, tokens, 'Bearer');
    this.send(reply, endpoint.answer());
  }

  private missing({ url }: FastifyRequest): Problem {
    const allow = (['GET', 'HEAD', 'POST'] as const)
      .filter((method) => this.server.findRoute({ method, url }))
      .join(', ');
    if (allow === '') return problem('not-found', 'there is nothing at this address; /openapi.json lists the routes');
    return problem('wrong-method', `this address takes ${allow}`, { allow });
  }

  private refuse(reply: FastifyReply, error: unknown, isPage = false, holder?: Holder): void {
    if (!(error instanceof Problem) && performance.now() - this.warnedAtMs >= WARN_EVERY_MS) {
      this.warnedAtMs = performance.now();
      this.options.warn(`a request failed: ${messageOf(error)}`);
    }
    const known =
      error instanceof Problem
        ? error
        : problem('unavailable', "the server's log says why; a command may yet take effect, so retry with the same id");
    this.send(reply, problemAnswer(known, isPage, holder ? viewerOf(holder) : null));
  }

  private send(reply: FastifyReply, { status, headers, body }: Answer): void {
    this.count(String(status));
    void reply.code(status).headers(headers).send(body);
  }
}

export async function serveGateway(backend: Backend, options: GatewayOptions): Promise<Listening> {
  checkExposure(options.host, options.tokens);
  const { server } = new Gateway(backend, options);
  const { url, close } = await listen(server, options.host, options.port);
  async function drain(): Promise<void> {
    const closingIdle = setInterval(() => server.server.closeIdleConnections(), 50);
    const closingAll = setTimeout(() => server.server.closeAllConnections(), DRAIN_MS);
    await close();
    clearInterval(closingIdle);
    clearTimeout(closingAll);
  }
  return { url, close: drain };
}
