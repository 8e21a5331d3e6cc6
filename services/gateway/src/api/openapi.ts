/** The OpenAPI document, made from the table of routes and the shapes that check their bodies. */
import { HTTP_LIMITS } from '@paceline/client';
import * as z from 'zod';
import { RIGHTS } from '../access.ts';
import * as answers from './answers.ts';
import type { Body } from './bodies.ts';
import * as leases from './lease-shapes.ts';
import type { ApiRoute } from './route.ts';
import { API_ROUTES } from './routes.ts';
import * as shapes from './shapes.ts';

const NAMES = new Map<z.core.$ZodType, string>([
  [shapes.campaign, 'Campaign'],
  [shapes.request, 'Request'],
  [shapes.outcome, 'Outcome'],
  [shapes.revision, 'Revision'],
  [shapes.adjustment, 'Adjustment'],
  [shapes.change, 'Change'],
  [leases.sync, 'Sync'],
  [leases.synced, 'Synced'],
  [answers.decision, 'Decision'],
  [answers.accepted, 'Accepted'],
  [answers.balance, 'Balance'],
  [answers.capKeys, 'CapKeys'],
  [answers.listed, 'ListedCampaign'],
  [answers.summary, 'Summary'],
  [answers.problem, 'Problem'],
]);

const PROBLEMS = {
  400: 'It is malformed, and nothing was sent.',
  401: 'The token is missing or unknown.',
  403: 'The token may not do this, or another site asked.',
  404: 'The campaign, the request, the cap or the page is unknown.',
  408: 'It was sent too slowly.',
  409: 'The ledger rejected the command, which changed nothing. Or the statement cannot be given as asked.',
  413: 'The body or a command is too large.',
  415: 'The body is not JSON.',
  429: 'Too much is under way, and nothing was sent. Retry.',
  431: 'The address or the headers are too long.',
  503: 'No answer could be had, and a command may yet take effect. Retry with the same id.',
};

const CONTEXT = {
  name: 'context',
  in: 'query',
  description: 'The values that key the caps, each as a parameter of its own, such as ?team=search.',
  style: 'form',
  explode: true,
  schema: inline(shapes.context),
};

function withoutReserved({ jsonSchema }: { jsonSchema: z.core.JSONSchema.BaseSchema }): void {
  if (jsonSchema.type !== 'object' || !jsonSchema.additionalProperties) return;
  jsonSchema.propertyNames = { ...(jsonSchema.propertyNames as object), not: { const: '__proto__' } };
}

function inline(shape: z.core.$ZodType): object {
  const { $schema: _, ...schema } = z.toJSONSchema(shape, { io: 'input', override: withoutReserved });
  return schema;
}

/** Unions and arrays are taken apart, so that what they hold can be named. */
function schemaOf(shape: z.core.$ZodType): object {
  if (NAMES.has(shape)) return { $ref: `#/components/schemas/${NAMES.get(shape)}` };
  if (shape instanceof z.ZodUnion) return { anyOf: shape.options.map(schemaOf) };
  return shape instanceof z.ZodArray ? { type: 'array', items: schemaOf(shape.element) } : inline(shape);
}

const json = (schema: object): object => ({ 'application/json': { schema } });

function requestBodyOf({ forms, batch }: Body): object {
  const each = forms.map(({ shape }) => schemaOf(shape)).reverse();
  const one = each.length > 1 ? { anyOf: each } : each[0]!;
  const many = { type: 'array', items: one, maxItems: HTTP_LIMITS.batch };
  return {
    required: batch === 'required' || !forms.at(-1)!.shape.safeParse({}).success,
    content: json(batch === 'required' ? many : batch ? { anyOf: [one, many] } : one),
  };
}

function parametersOf({ path, query }: ApiRoute): object[] {
  const schema = { type: 'string', minLength: 1 };
  const inPath = Array.from(path.matchAll(/\{(\w+)\}/g), ([, name]) => ({ name, in: 'path', required: true, schema }));
  if (query === 'context') return [...inPath, CONTEXT];
  const inQuery = Object.entries<z.ZodType>(query?.shape ?? {}).map(([name, shape]) => ({
    ...{ name, in: 'query', description: shape.description },
    schema: { anyOf: [inline(shape), { const: '' }] },
  }));
  return [...inPath, ...inQuery];
}

function operationOf(route: ApiRoute, hasTokens: boolean): object {
  const { name, right, summary, body, answer, hasCsv } = route;
  const problems = Object.keys(PROBLEMS).map((status) => [status, { $ref: `#/components/responses/${status}` }]);
  return {
    operationId: name,
    summary,
    description: `With tokens, it needs the role ${RIGHTS[right].join(' or ')}.`,
    security: hasTokens ? [{ token: [] }] : [],
    parameters: parametersOf(route),
    ...(body && { requestBody: requestBodyOf(body) }),
    responses: {
      200: {
        description: body?.batch
          ? 'It is durable. A batch has an answer or a rejection for each item, in order.'
          : body
            ? 'It is durable.'
            : 'As asked.',
        content: { ...json(schemaOf(answer)), ...(hasCsv && { 'text/csv': { schema: { type: 'string' } } }) },
      },
      ...(Object.fromEntries(problems) as object),
    },
  };
}

export function openApiDocument(hasTokens: boolean): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of API_ROUTES)
    (paths[route.path] ??= {})[route.method.toLowerCase()] = operationOf(route, hasTokens);
  const responses = Object.entries(PROBLEMS).map(([status, description]) => {
    const retries = status === '429' || status === '503';
    const headers = { 'Retry-After': { required: true, description: 'In seconds.', schema: { type: 'integer' } } };
    return [status, { description, content: json(schemaOf(answers.problem)), ...(retries && { headers }) }];
  });
  return {
    openapi: '3.1.0',
    info: {
      title: 'Paceline',
      version: '1',
      description: 'Decides, request by request, what to spend limited budgets on.',
    },
    paths,
    components: {
      schemas: Object.fromEntries(Array.from(NAMES, ([shape, name]) => [name, inline(shape)])),
      responses: Object.fromEntries(responses) as object,
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
    },
  };
}
