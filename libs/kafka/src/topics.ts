/** The topics of a deployment, and who uses which. */
import type { Service, Topic } from '@paceline/runtime';
import type { Cluster } from './cluster.ts';

/** `layout` says what the others were made with. */
export type AnyTopic = Topic | 'layout';

export type Role = Service | 'client' | 'upgrade';

const WEEK_MS = 7 * 86_400_000;
const FOR_EVER = { 'retention.ms': '-1', 'retention.bytes': '-1' };
const FOR_A_WEEK = { 'retention.ms': `${WEEK_MS}`, 'retention.bytes': '-1' };
/** Services trim their own snapshots, and a broker frees only whole segments. */
const SNAPSHOTS = { ...FOR_EVER, 'segment.bytes': `${64 * 2 ** 20}` };

const TOPIC_CONFIGS: Record<AnyTopic, Record<string, string>> = {
  commands: { ...FOR_EVER, 'message.timestamp.type': 'LogAppendTime' },
  proposals: FOR_A_WEEK,
  entries: FOR_EVER,
  prices: FOR_A_WEEK,
  decisions: FOR_A_WEEK,
  'primal-snapshots': SNAPSHOTS,
  'ledger-snapshots': SNAPSHOTS,
  'dual-snapshots': SNAPSHOTS,
  checkpoints: SNAPSHOTS,
  layout: FOR_EVER,
};

export const ALL_TOPICS = Object.keys(TOPIC_CONFIGS) as AnyTopic[];

/** Records of these cannot be made again. Before retention deletes one, a checkpoint or a new layout must replace it. */
export const KEPT_TOPICS = ALL_TOPICS.filter((topic) => TOPIC_CONFIGS[topic]['retention.ms'] === '-1');

/** A broker deletes only whole segments, so a finite retention gets this many. */
const SEGMENTS = 8;

/** `retentionMs` is the longest that any topic is kept. */
export function configOf(topic: AnyTopic, retentionMs: number): Record<string, string> {
  const usual = TOPIC_CONFIGS[topic];
  if (retentionMs === Infinity) return usual;
  const keptMs = KEPT_TOPICS.includes(topic) ? retentionMs : Math.min(retentionMs, WEEK_MS);
  return { ...usual, 'retention.ms': `${keptMs}`, 'segment.ms': `${Math.ceil(keptMs / SEGMENTS)}` };
}

export const INPUTS: Record<Service, readonly Topic[]> = {
  primal: ['commands', 'prices'],
  ledger: ['proposals'],
  dual: ['entries'],
  audit: ['entries'],
};

export const TOPICS_USED: Record<Role, readonly AnyTopic[]> = {
  primal: ['layout', ...INPUTS.primal, 'proposals', 'entries', 'primal-snapshots', 'checkpoints'],
  ledger: ['layout', ...INPUTS.ledger, 'entries', 'decisions', 'commands', 'ledger-snapshots', 'checkpoints'],
  dual: ['layout', ...INPUTS.dual, 'prices', 'dual-snapshots', 'checkpoints'],
  audit: ['layout', ...INPUTS.audit],
  client: ['layout', 'commands', 'decisions'],
  upgrade: ALL_TOPICS,
};

/** The full name of a topic or a group. */
export function prefixed(cluster: Cluster, name: AnyTopic | Service): string {
  return `${cluster.settings.topicPrefix}.${name}`;
}
