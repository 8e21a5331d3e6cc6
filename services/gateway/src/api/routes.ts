/** The routes under /v1. */
import { commandOf } from '@paceline/client';
import * as z from 'zod';
import { checkCampaign, type Right } from '../access.ts';
import * as answers from './answers.ts';
import { AUDIT_ROUTES } from './audit-routes.ts';
import type { Body, Form } from './bodies.ts';
import { LEASE_ROUTES } from './lease-routes.ts';
import { contextIn } from './queries.ts';
import { type ApiRoute, ONE } from './route.ts';
import * as shapes from './shapes.ts';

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
    query: 'context',
    answer: answers.balance,
    handle: (exchange, campaign) => exchange.send(commandOf('balance', campaign, {}, contextIn(exchange.query))),
  },
  ...LEASE_ROUTES,
  ...AUDIT_ROUTES,
];
