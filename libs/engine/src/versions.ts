/**
 * What differs between versions of the rules, apart from the schemas. A partition has a version, which an `upgrade`
 * command raises, and a campaign keeps the one that it opened with. No other code compares version numbers to decide.
 */
import { FILE_FORMAT, FILE_FORMAT_1, type FileFormat, LIMITS, traitsOf } from '@paceline/campaign';
import { type Learners, presets, presets1 } from '@paceline/learners';
import type { Settings, UnknownSchemaError, Version } from '@paceline/schemas';
import { checked } from './checked-learners.ts';

export interface Rules {
  /** Which keys a campaign file and a revision may have. */
  files: FileFormat;
  learners: Learners;
  /** The least lag after so many rounds. With none, each young campaign makes its partition wait for its prices. */
  earlyLag(lag: number, rounds: number): number;
  /** How long a request id is known. */
  memoryMs(settings: Settings): number;
  /** That time counts from a request's latest news, and not only from the request. */
  remembersFromNews: boolean;
  /** Where holds are released, a cost for an unknown id is booked. The ids of recent costs are kept to do so once. */
  booksUnmatched: boolean;
  mostOpenHolds(settings: Settings): number;
  /** Past the limit on control commands the oldest id is forgotten. Otherwise the command is refused. */
  forgetsControls: boolean;
  /** A rejection has its amounts in a field of their own, beside its words. */
  recordsRejectedCost: boolean;
  /** A revision's events leave out the slots and actions that it did not change. */
  abridgesRevisions: boolean;
  /** A request or an adjustment may carry a context. */
  takesContext: boolean;
  /** An outcome may say what was done instead. So any round may yet teach, a void one too. */
  takesTaken: boolean;
  /** A revision may change what an action may cost, so a request is known again by what it states alone. */
  revisesLimits: boolean;
  /** The audit counts wins and rewards as they come. Older files lack those counts, and must still verify. */
  countsOutcomes: boolean;
  /** `audit summary` of a long running campaign stops at its last ended slot, unless it is told to solve. */
  summarizesSoFar: boolean;
  /** Why a record whose fingerprint the partition does not know is rejected. */
  unknownSchema(error: UnknownSchemaError): string;
}

/** A hold takes room for each resource, and for each action where its outcome shows them all. */
function holdsBySize(settings: Settings): number {
  const amounts = settings.resources.length * (traitsOf(settings).showsAll ? settings.actions.length : 1);
  return Math.max(LIMITS.openHolds, Math.floor(LIMITS.heldAmounts / amounts));
}

/** A released row never changes. */
const RULES: Record<Version, Rules> = {
  1: {
    files: FILE_FORMAT_1,
    learners: presets1,
    earlyLag: () => 0,
    memoryMs: ({ rememberForMs }) => rememberForMs,
    remembersFromNews: false,
    booksUnmatched: false,
    mostOpenHolds: () => LIMITS.openHolds,
    forgetsControls: false,
    recordsRejectedCost: false,
    abridgesRevisions: false,
    takesContext: false,
    takesTaken: false,
    revisesLimits: false,
    countsOutcomes: false,
    summarizesSoFar: false,
    unknownSchema: ({ fingerprint }) =>
      `fingerprint ${fingerprint} is no Command schema that this release knows; a newer one may have written it`,
  },
  2: {
    files: FILE_FORMAT,
    learners: checked(presets),
    earlyLag: (lag, rounds) => Math.floor(Math.min(rounds / 2, lag / 64)),
    memoryMs: ({ rememberForMs, outcomeTimeoutMs }) => Math.max(rememberForMs, outcomeTimeoutMs),
    remembersFromNews: true,
    booksUnmatched: true,
    mostOpenHolds: holdsBySize,
    forgetsControls: true,
    recordsRejectedCost: true,
    abridgesRevisions: true,
    takesContext: true,
    takesTaken: true,
    revisesLimits: true,
    countsOutcomes: true,
    summarizesSoFar: true,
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
