/** The shape of a campaign file and of a revision. Their descriptions become the JSON Schema's. */
import { LATEST_VERSION } from '@paceline/schemas';
import * as z from 'zod';
import { checkEffect } from './effect.ts';
import { checkShape } from './v1/check-shape.ts';
import * as v1 from './v1/shapes.ts';

export { checkShape };

export const campaignShape = v1.campaignShape.extend({
  rules: z
    .int()
    .min(1)
    .max(LATEST_VERSION, `is newer than this release knows (${LATEST_VERSION}): upgrade Paceline`)
    .optional()
    .describe('The version of the rules. Default 2, or 1 on topics that are not upgraded.'),
});

export const { revisionShape } = v1;

export type CampaignDocument = z.infer<typeof campaignShape>;
export type Revision = z.infer<typeof revisionShape>;
export type PlanDocument = NonNullable<CampaignDocument['plan']>;

/** How one version reads the two. Each reader throws a `SettingsError` that names the key and the remedy. */
export interface FileFormat {
  /** The rules of a campaign that names none. */
  rules: number;
  readCampaign(value: unknown): CampaignDocument;
  readRevision(value: unknown, document: CampaignDocument): Revision;
}

export const FILE_FORMAT_1: FileFormat = {
  rules: 1,
  readCampaign: (value) => checkShape(v1.campaignShape, value),
  readRevision: (value) => checkShape(v1.revisionShape, value),
};

/** Today's. */
export const FILE_FORMAT: FileFormat = {
  rules: LATEST_VERSION,
  readCampaign: (value) => checkShape(campaignShape, value),
  readRevision(value, document) {
    const revision = checkShape(revisionShape, value);
    checkEffect(document, revision);
    return revision;
  },
};
