/** An engine is all that decisions depend on beside the commands: the steps' code, and the time zone data. */
import { type Learners, presets } from '@paceline/learners';
import { checked } from './checked-learners.ts';
import { BUILD } from './generated.ts';

/** Such as "0.3.0 1f0c9a2e tz 2026b". It begins with the release. */
export const ENGINE = `${BUILD} tz ${process.versions.tz}`;

export const LEARNERS: Learners = checked(presets);
