/** The ids of a campaign's control commands, each with the fingerprint of its content. */
import { LIMITS } from '@paceline/campaign';
import type { Command, Settings } from '@paceline/schemas';
import { Refusal } from '../refusal.ts';
import { rulesOf } from '../versions.ts';

export interface Controls {
  settings: Settings;
  closed: boolean;
  /** In the order taken. The open comes first, and is never forgotten. */
  changes: Map<string, string>;
  /** Where ids are forgotten, these are kept apart, so that a stream of them pushes out no other. */
  adjustments?: Map<string, string>;
}

export function knownControl({ changes, adjustments }: Controls, id: string): string | undefined {
  return changes.get(id) ?? adjustments?.get(id);
}

export function checkRoom({ settings, changes, closed }: Controls, { type }: Command): Refusal | null {
  if (rulesOf(settings.rules).forgetsControls || changes.size < LIMITS.changes || (type === 'close' && !closed))
    return null;
  return new Refusal(
    'too-many-changes',
    `the campaign has had ${LIMITS.changes} control commands, and takes only a close`,
  );
}

export function rememberControl(controls: Controls, { type, id }: Command, fingerprint: string): void {
  const { forgetsControls } = rulesOf(controls.settings.rules);
  const apart = forgetsControls && type === 'adjust';
  const ids = apart ? (controls.adjustments ??= new Map<string, string>()) : controls.changes;
  ids.set(id, fingerprint);
  if (!forgetsControls || ids.size <= LIMITS.changes) return;
  const [first, second] = ids.keys();
  ids.delete(apart ? first! : second!);
}
