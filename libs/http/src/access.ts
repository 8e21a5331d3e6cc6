/** What both servers go by to tell who is asking. */
import { isIPv4 } from 'node:net';

const SHORTEST_TOKEN = 16;

export const TOKEN_RULE = `must be at least ${SHORTEST_TOKEN} ASCII characters with no spaces; openssl rand -hex 16 makes one`;

export function isGoodToken(token: string): boolean {
  return token.length >= SHORTEST_TOKEN && /^[!-~]+$/.test(token);
}

export function isLoopback(host: string): boolean {
  return ['localhost', '::1'].includes(host.toLowerCase()) || (isIPv4(host) && host.startsWith('127.'));
}

/** Another site can point its own name at loopback, but a browser then sends that name in the Host header. */
export function namesLoopback(hostHeader = ''): boolean {
  return isLoopback(hostHeader.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1'));
}

/** A program sends the token as a bearer, and a browser as the password of any user. */
export function presentedToken(authorization = ''): string {
  const [, scheme = '', value = ''] = /^(bearer|basic) +(\S+)$/i.exec(authorization) ?? [];
  return scheme.toLowerCase() === 'basic'
    ? Buffer.from(value, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : value;
}
