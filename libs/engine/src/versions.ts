/**
 * What differs between versions of the rules, apart from the schemas. A partition has a version, which an `upgrade`
 * command raises, and a campaign keeps the one that it opened with. No other code compares version numbers to decide.
 */
import { FILE_FORMAT, FILE_FORMAT_1, type FileFormat } from '@paceline/campaign';
import { type Learners, presets } from '@paceline/learners';
import type { UnknownSchemaError, Version } from '@paceline/schemas';

export interface Rules {
  /** Which keys a campaign file and a revision may have. */
  files: FileFormat;
  learners: Learners;
  /** A rejection has its amounts in a field of their own, beside its words. */
  recordsRejectedCost: boolean;
  /** Why a record whose fingerprint the partition does not know is rejected. */
  unknownSchema(error: UnknownSchemaError): string;
}

/** A released row never changes. */
const RULES: Record<Version, Rules> = {
  1: {
    files: FILE_FORMAT_1,
    learners: presets,
    recordsRejectedCost: false,
    unknownSchema: ({ fingerprint }) =>
      `fingerprint ${fingerprint} is no Command schema that this release knows; a newer one may have written it`,
  },
  2: {
    files: FILE_FORMAT,
    learners: presets,
    recordsRejectedCost: true,
    unknownSchema: ({ message }) => `${message}, then run paceline topics upgrade`,
  },
};

export function rulesOf(version: number): Rules {
  return RULES[version as Version];
}

/** Gives each campaign the learners of its rules. */
export const learnersByRules: Learners = {
  primal: (settings, saved) => rulesOf(settings.rules).learners.primal(settings, saved),
  dual: (pace, saved) => rulesOf(pace.settings.rules).learners.dual(pace, saved),
};
