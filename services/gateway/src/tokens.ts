/** The tokens file. No message quotes it, since any part of a file that was mistyped may be a token. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { LIMITS } from '@paceline/campaign';
import { isGoodToken, TOKEN_RULE } from '@paceline/http';
import { parseYaml } from '@paceline/importers/documents';
import { InputError } from '@paceline/messages';
import * as z from 'zod';

const ROLES = ['caller', 'viewer', 'admin'] as const;

export interface Holder {
  /** Null where there are no tokens. */
  name: string | null;
  role: (typeof ROLES)[number];
  /** The only ones that it may touch, or null for all. */
  campaigns: readonly string[] | null;
}

const text = z.union([z.string(), z.number()]).transform(String);
const entry = z.strictObject({
  name: text.refine(({ length }) => length > 0 && length <= LIMITS.nameLength),
  token: text.refine(isGoodToken),
  role: z.enum(ROLES),
  campaigns: z.array(text).optional(),
});

const RULES: Record<string, string> = {
  name: `its name must have 1 to ${LIMITS.nameLength} characters`,
  token: `its token ${TOKEN_RULE}`,
  role: 'its role must be caller, viewer or admin',
  campaigns: 'its campaigns must be a list of ids',
};

/** A token is looked up by its hash, so the time that takes tells nothing about it. */
const hashOf = (token: string): string => createHash('sha256').update(token).digest('base64');

function parse(path: string): ReturnType<typeof parseYaml> {
  let line = 1;
  try {
    return parseYaml(readFileSync(path, 'utf8'), (at) => String((line = at)));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(
      code ? `${path} cannot be read (${code}); check --tokens-file` : `${path}:${line}: is not valid YAML`,
    );
  }
}

function readHolders(path: string): Map<string, Holder> {
  const { value, lineOf } = parse(path);
  if (!Array.isArray(value) || value.length === 0) {
    throw new InputError(
      `${path}: must be a list, with a line such as "- { name: app, role: caller, token: … }" for each token`,
    );
  }
  const holders = new Map<string, Holder>();
  value.forEach((stated: unknown, index) => {
    const place = `${path}:${lineOf([index])}: entry ${index + 1}`;
    const { data, error } = entry.safeParse(stated);
    if (!data) {
      const rule = RULES[String(error.issues[0]!.path[0])];
      throw new InputError(
        `${place}: ${rule ?? 'it must have a name, a token and a role, and may have campaigns, but no other key'}`,
      );
    }
    const { name, token, role, campaigns = null } = data;
    if (holders.has(hashOf(token))) throw new InputError(`${place}: its token is an earlier entry's too`);
    holders.set(hashOf(token), { name, role, campaigns });
  });
  return holders;
}

export class Tokens {
  private holders: Map<string, Holder>;

  constructor(private readonly path: string) {
    this.holders = readHolders(path);
  }

  /** Gives how many there now are. If it throws, nothing has changed. */
  readAgain(): number {
    return (this.holders = readHolders(this.path)).size;
  }

  holderOf(token: string): Holder | undefined {
    return this.holders.get(hashOf(token));
  }
}
