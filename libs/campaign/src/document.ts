/** How each version of the rules reads a campaign file and a revision. */
import { LATEST_VERSION } from '@paceline/schemas';
import type * as z from 'zod';
import { refuseIdleChanges } from './idle-changes.ts';
import { type Path, SettingsError } from './settings-error.ts';
import { campaignShape, keysAt, revisionShape } from './shapes.ts';
import { checkShape as checkWith } from './v1/check-shape.ts';
import * as v1 from './v1/shapes.ts';

export { campaignShape, revisionShape };

/** Throws a `SettingsError` unless the value has one of today's shapes. */
export function checkShape<Shape extends z.ZodObject>(shape: Shape, value: unknown): z.infer<Shape> {
  return checkWith(shape, value, keysAt);
}

export type CampaignDocument = z.infer<typeof campaignShape>;
export type Revision = z.infer<typeof revisionShape>;
export type PlanDocument = NonNullable<CampaignDocument['plan']>;
export type CapDocument = NonNullable<CampaignDocument['caps']>[string];

/** Each reader throws a `SettingsError` that names the key and the remedy. */
export interface FileFormat {
  /** The rules of a campaign that names none. */
  rules: number;
  /** A revision may change an action's limits. */
  changesActions: boolean;
  readCampaign(value: unknown): CampaignDocument;
  readRevision(value: unknown, document: CampaignDocument): Revision;
}

export const FILE_FORMAT_1: FileFormat = {
  rules: 1,
  changesActions: false,
  readCampaign: (value) => checkWith(v1.campaignShape, value, v1.keysAt),
  readRevision: (value) => checkWith(v1.revisionShape, value, v1.keysAt),
};

/** The first key of a valid campaign file that rules 1 would refuse, if there is one. */
function keyAfterRules1(document: CampaignDocument): Path | undefined {
  try {
    FILE_FORMAT_1.readCampaign({ ...document, rules: 1, columns: undefined });
    return undefined;
  } catch (error) {
    if (error instanceof SettingsError) return error.path;
    throw error;
  }
}

/** The latest version's. */
export const FILE_FORMAT: FileFormat = {
  rules: LATEST_VERSION,
  changesActions: true,
  readCampaign(value) {
    const document = checkShape(campaignShape, value);
    const newer = document.rules === 1 && keyAfterRules1(document);
    if (newer) throw new SettingsError(newer, 'needs rules 2; remove "rules: 1"');
    return document;
  },
  readRevision(value, document) {
    const revision = checkShape(revisionShape, value);
    refuseIdleChanges(document, revision);
    return revision;
  },
};
