/** An address that the gateway answers, and an answer. */
import { PAGE_HEADERS } from '@paceline/console/serving';
import type { Right } from './access.ts';
import type { Exchange } from './exchange.ts';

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

export function textAnswer(status: number, body: string, more?: object): Answer {
  return { status, headers: { 'content-type': 'text/plain; charset=utf-8', ...more }, body };
}

export function htmlAnswer({ status, html }: { status: number; html: string }, more?: object): Answer {
  return textAnswer(status, html, { ...PAGE_HEADERS, 'content-type': 'text/html; charset=utf-8', ...more });
}
