/** Who may read the live pages. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIPv4 } from 'node:net';
import { InputError, quote } from '@paceline/messages';

const SHORTEST_TOKEN = 16;

export interface Refusal {
  status: 401 | 403;
  message: string;
}

function isLoopback(host: string): boolean {
  return ['localhost', '::1'].includes(host.toLowerCase()) || (isIPv4(host) && host.startsWith('127.'));
}

/** Throws unless it is safe to listen on this address. */
export function checkExposure(host: string, token: string | undefined): void {
  if (token === undefined && !isLoopback(host)) {
    throw new InputError(
      `${quote(host)} is not a loopback address, so it needs a token; set PACELINE_AUDIT_TOKEN or give --token-file`,
    );
  }
  if (token !== undefined && (token.length < SHORTEST_TOKEN || !/^[!-~]+$/.test(token))) {
    throw new InputError(
      `the token must be at least ${SHORTEST_TOKEN} ASCII characters with no spaces; openssl rand -hex 16 makes one`,
    );
  }
}

/** A program sends the token as a bearer, and a browser as the password of any user. */
function presentedToken(authorization = ''): string {
  const [, scheme = '', value = ''] = /^(bearer|basic) +(\S+)$/i.exec(authorization) ?? [];
  return scheme.toLowerCase() === 'basic'
    ? Buffer.from(value, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : value;
}

const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

export function refusalOf(
  { host = '', authorization }: IncomingHttpHeaders,
  token: string | undefined,
): Refusal | null {
  if (token !== undefined) {
    if (timingSafeEqual(digestOf(presentedToken(authorization)), digestOf(token))) return null;
    return { status: 401, message: 'Send the token as a bearer token, or as the password of any user.' };
  }
  // Another site can point its own name at loopback, but a browser then sends that name as the Host.
  const name = host.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
  return isLoopback(name)
    ? null
    : { status: 403, message: 'Without a token, this server answers only as localhost or a loopback address.' };
}
