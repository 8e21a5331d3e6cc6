/** The routes under /v1. The server and the OpenAPI document are both made from this table. */
import { commandOf } from '@paceline/client';
import { quote } from '@paceline/messages';
import * as z from 'zod';
import { checkCampaign, type Right } from '../access.ts';
import type { Exchange } from '../exchange.ts';
import { problem, rejected } from '../problems.ts';
import * as answers from './answers.ts';
import type { Body, Form } from './bodies.ts';
import * as shapes from './shapes.ts';

export interface ApiRoute {
  name: string;
  method: 'GET' | 'POST';
  /** With `{campaign}` where an id goes. */
  path: string;
  right: Right;
  summary: string;
  body?: Body;
  /** Its query is a context. */
  takesContext?: true;
  answer: z.ZodType;
  /** `campaign` is empty where the path has none. */
  handle(exchange: Exchange, campaign: string): Promise<unknown>;
}

const ONE = '/v1/campaigns/{campaign}';

const wrapped = (type: Form['type'], shape: z.ZodObject): Form => ({
  type,
  shape,
  isMeant: (line) => 'settings' in line,
});

function post(
  name: string,
  path: string,
  right: Right,
  summary: string,
  body: Body,
  each: z.ZodType = answers.accepted,
): ApiRoute {
  const batch = z.array(z.union([each, answers.problem]));
  return {
    name,
    path,
    right,
    summary,
    body,
    method: 'POST',
    answer: body.batch === 'required' ? batch : body.batch ? z.union([each, batch]) : each,
    async handle(exchange, campaign) {
      const commands = await exchange.commands(body, campaign);
      if (Array.isArray(commands)) return exchange.sendBatch(commands);
      checkCampaign(exchange.holder, commands.campaign);
      return exchange.send(commands);
    },
  };
}

function switching(type: 'pause' | 'resume' | 'close', summary: string): ApiRoute {
  return post(type, `${ONE}/${type}`, 'change', summary, { forms: [{ type, shape: shapes.change }] });
}

function contextIn(query: URLSearchParams): Record<string, string> {
  const context = Object.fromEntries(query);
  if (Object.hasOwn(context, '__proto__')) throw problem('malformed', 'a context cannot have the name __proto__');
  if (Object.keys(context).length === query.size) return context;
  throw problem('malformed', 'the query gives a name twice; give each once');
}

export const API_ROUTES: readonly ApiRoute[] = [
  post('open', '/v1/campaigns', 'change', 'Open a campaign, from its file. YAML is taken too, as application/yaml.', {
    forms: [wrapped('open', shapes.wrappedCampaign), { type: 'open', shape: shapes.campaign }],
  }),
  post(
    'decide',
    `${ONE}/decisions`,
    'decide',
    'Ask what to do for a request, or for each of a batch.',
    { forms: [{ type: 'request', shape: shapes.request }], batch: 'allowed' },
    answers.decision,
  ),
  post('report', `${ONE}/outcomes`, 'decide', 'Report what a decision cost and earned, or each of a batch.', {
    forms: [{ type: 'outcome', shape: shapes.outcome }],
    batch: 'allowed',
  }),
  post(
    'send',
    `${ONE}/commands`,
    'decide',
    'Send requests and outcomes together, to take effect in order.',
    {
      forms: [
        { type: 'outcome', shape: shapes.typedOutcome, isMeant: ({ type }) => type === 'outcome' },
        { type: 'request', shape: shapes.typedRequest },
      ],
      batch: 'required',
    },
    z.union([answers.decision, answers.accepted]),
  ),
  post('revise', `${ONE}/revise`, 'change', 'Change budgets, caps, the plan or other settings.', {
    forms: [wrapped('revise', shapes.wrappedRevision), { type: 'revise', shape: shapes.revision }],
  }),
  post('adjust', `${ONE}/adjust`, 'change', 'Book spend outside any round, or a refund.', {
    forms: [{ type: 'adjust', shape: shapes.adjustment }],
  }),
  switching('pause', 'Answer every request with void until resumed.'),
  switching('resume', 'Grant again after a pause.'),
  switching('close', 'End a campaign permanently. Its outcomes still settle.'),
  {
    name: 'balance',
    method: 'GET',
    path: `${ONE}/balance`,
    right: 'read balances',
    summary:
      'What is left of each budget, and of the caps that the query keys. It comes from the ledger, and is exact.',
    takesContext: true,
    answer: answers.balance,
    handle: (exchange, campaign) => exchange.send(commandOf('balance', campaign, {}, contextIn(exchange.query))),
  },
  {
    name: 'list',
    method: 'GET',
    path: '/v1/campaigns',
    right: 'read',
    summary: 'Every campaign that the token may see, from the audit.',
    answer: z.array(answers.listed),
    handle: async (exchange) => (await exchange.read('campaigns', exchange.viewer)).value,
  },
  {
    name: 'summary',
    method: 'GET',
    path: ONE,
    right: 'read',
    summary: "A campaign's summary, from the audit. Its benchmarks are null until it is closed and they are solved.",
    answer: answers.summary,
    async handle(exchange, campaign) {
      const { value, isBehind } = await exchange.read('summary', campaign);
      if (value) return value;
      if (isBehind)
        throw problem('unavailable', `the audit is behind the ledger, and does not have ${quote(campaign)} yet`);
      throw rejected({ code: 'unknown-campaign', detail: 'no campaign has this id', campaign });
    },
  },
];
