/** The commands of the stored deployment, in the four parts of its life. */
import { partitionOf } from '@paceline/hashing';
import { type Command, command, commandCodec } from '@paceline/schemas';
import { interleave, streams } from '../../compatibility/golden/streams.ts';
import { PARTITIONS } from './stored-files.ts';

const START = Date.UTC(2026, 5, 1);
const DAY_MS = 86_400_000;

function open(id: string, more: object = {}): Command {
  const resources = { usd: { budget: 10, maxCost: 1 } };
  const settings = { feedback: 'bandit', maxReward: 1, resources, actions: ['a'], horizon: { rounds: 20 } };
  const json = JSON.stringify({ ...settings, preset: 'asap', clock: 'event', ...more });
  return command('open', id, { id: 'open', time: START, settings: json });
}

/** What leaves rare state behind. Sent again, each must get the answer that the state remembers. */
function rarities(name: string): Command[] {
  const [retired, refused] = [`${name}-retired`, `${name}-refused`];
  return [
    open(retired),
    command('close', retired, { id: 'close', time: START }),
    command('tick', retired, { time: START + DAY_MS }),
    open(refused),
    command('adjust', refused, { id: 'refund', time: START, cost: { usd: '-2' } }),
    command('adjust', refused, { id: 'charge', time: START, cost: { usd: '3' } }),
    command('request', refused, { id: 'held', time: START }),
  ];
}

/** What version 1 rejects, and a later version might not. */
const tooNew = (name: string): Command[] => [open(`${name}-2`, { rules: 2 }), open(`${name}-key`, { unknown: true })];

function withRules1(stream: Command[]): Command[] {
  const settings = JSON.stringify({ ...JSON.parse(stream[0]!.settings!), rules: 1 });
  return stream.map((each) => (each.type === 'open' ? { ...each, settings } : each));
}

function records(...commands: Command[][]): Buffer[][] {
  const parts = Array.from({ length: PARTITIONS }, (): Buffer[] => []);
  for (const each of commands.flat()) parts[partitionOf(each.campaign, PARTITIONS)]!.push(commandCodec.encode(each));
  return parts;
}

const [first, second] = [streams('first-', 140), streams('second-', 60)];
const [pinned, fresh] = [streams('pinned-', 30).map(withRules1), streams('new-', 30)];

export const RUNNING = first.map(([opening]) => opening!.campaign);
export const NEW_CAMPAIGNS = fresh.map(([opening]) => opening!.campaign);

export const PARTS = {
  inSnapshots: records(interleave(first, 0, 45), rarities('first'), tooNew('first')),
  pastSnapshots: records(interleave(first, 45, 60)),
  beforeUpgrade: records(
    interleave(first, 60, 100),
    interleave(second, 0, 30),
    rarities('first'),
    rarities('second'),
    tooNew('second'),
  ),
  afterUpgrade: records(
    interleave(first, 100, 140),
    interleave(second, 30, 60),
    rarities('first'),
    rarities('second'),
    interleave([...pinned, ...fresh], 0, 30),
  ),
};
