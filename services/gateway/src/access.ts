/** Who may do what. */
import type { IncomingHttpHeaders } from 'node:http';
import type { Viewer } from '@paceline/console/serving';
import { isLoopback, namesLoopback, presentedToken } from '@paceline/http';
import { InputError, quote } from '@paceline/messages';
import { type Problem, problem } from './problems.ts';
import type { Holder, Tokens } from './tokens.ts';

/** The roles that have each right. */
export const RIGHTS = {
  decide: ['caller', 'admin'],
  'read balances': ['caller', 'viewer', 'admin'],
  read: ['viewer', 'admin'],
  change: ['admin'],
} satisfies Record<string, Holder['role'][]>;

export type Right = keyof typeof RIGHTS;

const LOCAL: Holder = { name: null, role: 'admin', campaigns: null };

export const CHALLENGE = {
  Basic: { 'www-authenticate': 'Basic realm="Paceline"' },
  Bearer: { 'www-authenticate': 'Bearer realm="Paceline"' },
};

/** Throws unless it is safe to listen on this address. */
export function checkExposure(host: string, tokens: Tokens | null): void {
  if (tokens || isLoopback(host)) return;
  throw new InputError(`${quote(host)} is not a loopback address, so it needs tokens; give --tokens-file`);
}

/** `scheme` is how the sender is asked for a token: a browser prompts for Basic. */
export function identify(
  { host, authorization }: IncomingHttpHeaders,
  tokens: Tokens | null,
  scheme: 'Basic' | 'Bearer',
): Holder {
  if (!tokens) {
    if (namesLoopback(host)) return LOCAL;
    throw problem('forbidden', 'with no tokens, this server answers only as localhost or a loopback address');
  }
  const holder = tokens.holderOf(presentedToken(authorization));
  if (holder) return holder;
  const detail =
    scheme === 'Basic'
      ? 'give a token as the password, with any user name'
      : 'send a known token, as "Authorization: Bearer TOKEN"';
  throw problem('unauthorized', detail, CHALLENGE[scheme]);
}

function hasRight({ role }: Holder, right: Right): boolean {
  return (RIGHTS[right] as string[]).includes(role);
}

export function viewerOf(holder: Holder): Viewer {
  const { name, role, campaigns } = holder;
  return { signedIn: name === null ? null : { name, role }, campaigns, mayChange: hasRight(holder, 'change') };
}

export function checkRight(holder: Holder, right: Right): void {
  if (!hasRight(holder, right))
    throw problem('forbidden', `this needs the role ${RIGHTS[right].join(' or ')}, and the token has ${holder.role}`);
}

export function checkCampaign({ campaigns }: Holder, campaign: string): void {
  if (campaigns && !campaigns.includes(campaign))
    throw problem('forbidden', `the token is not for the campaign ${quote(campaign)}`);
}

function crossSite(): Problem {
  return problem('forbidden', 'a page of another site may not use this server');
}

/** A browser sends saved passwords and reaches loopback for any site, but it also says which site asked. */
export function checkSameSite({ host, origin, 'sec-fetch-site': site }: IncomingHttpHeaders): void {
  if (site !== undefined) {
    if (site !== 'same-origin' && site !== 'none') throw crossSite();
  } else if (origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host)) throw crossSite();
}
