/** Who may read the live pages. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isGoodToken, isLoopback, namesLoopback, presentedToken, TOKEN_RULE } from '@paceline/http';
import { InputError, quote } from '@paceline/messages';

export interface Refusal {
  status: 401 | 403;
  message: string;
}

/** Throws unless it is safe to listen on this address. */
export function checkExposure(host: string, token: string | undefined): void {
  if (token === undefined && !isLoopback(host)) {
    throw new InputError(
      `${quote(host)} is not a loopback address, so it needs a token; set PACELINE_AUDIT_TOKEN or give --token-file`,
    );
  }
  if (token !== undefined && !isGoodToken(token)) throw new InputError(`the token ${TOKEN_RULE}`);
}

const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

export function refusalOf({ host, authorization }: IncomingHttpHeaders, token: string | undefined): Refusal | null {
  if (token !== undefined) {
    if (timingSafeEqual(digestOf(presentedToken(authorization)), digestOf(token))) return null;
    return { status: 401, message: 'Send the token as a bearer token, or as the password of any user.' };
  }
  return namesLoopback(host)
    ? null
    : { status: 403, message: 'Without a token, this server answers only as localhost or a loopback address.' };
}
