/** What the clients send in one seed's run. */
import { partitionOf } from '@paceline/hashing';
import { type Command, command, commandCodec, versionFor } from '@paceline/schemas';
import { limitedTrafficOf } from '../../support/limited-traffic.ts';
import type { Random } from '../../support/random.ts';
import { trafficOf } from '../../support/traffic.ts';
import { variedTrafficOf } from '../../support/varied-traffic.ts';

/** Commands that one client sends at once. */
export interface Burst {
  partition: number;
  values: Buffer[];
}

const JUNK = [Buffer.from('junk'), commandCodec.encode(command('request', 'stray', { id: 'r' }))];

/** A retry just after a tick is the likeliest to let out what the tick's timeouts taught. */
function campaignOf(random: Random, name: string, limited: boolean) {
  const keys = { clock: random.pick(['event', 'broker']) };
  const length = (limited ? 60 : 20) + random.below(60);
  const commands = (limited ? random.pick([limitedTrafficOf, variedTrafficOf]) : trafficOf)(random, name, length, keys);
  return commands.flatMap((each) => {
    if (each.type === 'request' && random.chance(0.1)) return [each, each];
    return random.chance(each.type === 'tick' ? 0.7 : 0.03) ? [each, commands[0]] : [each];
  });
}

/** Each partition's commands: its campaigns' interleaved, with some junk and some strays. Some campaigns open late. */
function commandsOf(random: Random, partitions: number, limited: boolean, given: Command[] | undefined): Buffer[][] {
  const streams = Array.from({ length: 1 + random.below(4) }, (_, index) =>
    index === 0 && given ? [...given] : campaignOf(random, `c${index}`, limited),
  );
  const routed = Array.from({ length: partitions }, () => []);
  for (let live = streams; live.length > 0; live = live.filter((stream) => stream.length > 0)) {
    const next = random.pick(live.slice(0, 2)).shift();
    routed[partitionOf(next.campaign, partitions)].push(
      commandCodec.encode(next, Math.max(versionFor(next), random.chance(0.1) ? 2 : 1)),
    );
    if (random.chance(0.03)) random.pick(routed).push(random.pick(JUNK));
  }
  return routed;
}

/** In some seeds every campaign has periods and caps. The first has the commands that are `given`, if any. */
export function burstsOf(random: Random, partitions: number, given?: Command[]): Burst[] {
  const limited = random.chance(0.5);
  const queues = commandsOf(random, partitions, limited, given).map((values, partition) => ({
    partition,
    values,
  }));
  const bursts = [];
  for (let live = queues; (live = live.filter(({ values }) => values.length > 0)).length > 0;) {
    const { partition, values } = random.pick(live);
    bursts.push({ partition, values: values.splice(0, 1 + random.below(25)) });
  }
  return bursts;
}
