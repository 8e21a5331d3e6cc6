/** Every way in which a request can fail, each with its status and a stable code. */

/** The gateway's own codes. Any other is the ledger's. */
export const STATUSES = {
  malformed: 400,
  'bad-settings': 400,
  unauthorized: 401,
  forbidden: 403,
  'not-found': 404,
  'wrong-method': 405,
  'too-slow': 408,
  'bad-statement': 409,
  'too-large': 413,
  'wrong-type': 415,
  overloaded: 429,
  'headers-too-large': 431,
  unavailable: 503,
  'no-answer': 503,
} as const;

export interface ProblemBody {
  code: string;
  detail: string;
  campaign?: string;
  id?: string;
}

export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly body: ProblemBody,
    readonly headers: Record<string, string> = status === 429 || status === 503 ? { 'retry-after': '1' } : {},
  ) {
    super(body.detail);
  }
}

export function problem(code: keyof typeof STATUSES, detail: string, headers?: Record<string, string>): Problem {
  return new Problem(STATUSES[code], { code, detail }, headers);
}

/** A problem that names the command that met it. */
export function problemWith(
  { campaign, id }: { campaign: string; id: string },
  code: keyof typeof STATUSES,
  detail: string,
): Problem {
  return new Problem(STATUSES[code], { code, detail, campaign, id });
}

/** The ledger refused a command that was well formed, given what the campaign is and has been told. */
export function rejected(rejection: ProblemBody): Problem {
  return new Problem(
    rejection.code === 'unknown-campaign' || rejection.code === 'unknown-request' ? 404 : 409,
    rejection,
  );
}
