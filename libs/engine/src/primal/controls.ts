/** The ids of a campaign's latest control commands, each with the fingerprint of its content. */
import { LIMITS } from '@paceline/campaign';
import type { ControlTaken } from '@paceline/schemas';

export interface Controls {
  /** In the order taken. The open comes first, and is never forgotten. */
  changes: Map<string, string>;
  /** These are kept apart, so that a stream of them pushes out no other. */
  adjustments?: Map<string, string>;
}

export function knownControl({ changes, adjustments }: Controls, id: string): string | undefined {
  return changes.get(id) ?? adjustments?.get(id);
}

export function rememberControl(controls: Controls, { command, id, fingerprint }: ControlTaken): void {
  const isApart = command === 'adjust';
  const ids = isApart ? (controls.adjustments ??= new Map<string, string>()) : controls.changes;
  if (ids.set(id, fingerprint).size <= LIMITS.changes) return;
  const [first, second] = ids.keys();
  ids.delete(isApart ? first! : second!);
}
