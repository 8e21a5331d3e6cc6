/** What a route under /v1 is. The server and the OpenAPI document are both made from a table of them. */
import type * as z from 'zod';
import type { Right } from '../access.ts';
import type { Exchange } from '../exchange.ts';
import type { Body } from './bodies.ts';

export const ONE = '/v1/campaigns/{campaign}';

/** An answer that is already text. */
export class Written {
  constructor(
    readonly mediaType: string,
    readonly text: string,
  ) {}
}

export interface ApiRoute {
  name: string;
  method: 'GET' | 'POST';
  /** With `{campaign}` where an id goes, and `{cap}` or `{lease}` where a name of one does. */
  path: string;
  right: Right;
  summary: string;
  body?: Body;
  query?: z.ZodObject | 'context';
  answer: z.ZodType;
  /** It may answer in CSV instead. */
  hasCsv?: true;
  /** `campaign` and that `name` are empty where the path has none. */
  handle(exchange: Exchange, campaign: string, name: string): Promise<unknown>;
}
