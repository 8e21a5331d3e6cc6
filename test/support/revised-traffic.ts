/** Random traffic with revisions that reach what is already on the books. */
import { type Command, command } from '@paceline/schemas';
import { limitedTrafficOf } from './limited-traffic.ts';
import type { Random } from './random.ts';
import { cents, trafficOf } from './traffic.ts';

/** Puts a revision before a command, at the time of the one before that. Gives its place. */
export function insertRevision(commands: Command[], at: number, id: string, changes): number {
  const { campaign, time } = commands[at - 1];
  commands.splice(at, 0, command('revise', campaign, { id, time, settings: JSON.stringify(changes) }));
  return at;
}

export function revisedTrafficOf(random: Random, campaign: string, length: number, keys = {}): Command[] {
  const commands = random.pick([trafficOf, limitedTrafficOf, limitedTrafficOf])(random, campaign, length, keys);
  const insert = (id, changes, most = length) => insertRevision(commands, 1 + random.below(most - 1), id, changes);
  for (const name of ['gb', 'tokens']) {
    const own = { budget: cents(random.below(9_000)), maxCost: '1.00', decimals: 2, pace: random.chance(0.7) };
    if (own.pace && random.chance(0.5)) own.min = cents(Math.floor(50 * own.budget));
    const caps = random.pick([undefined, { [name]: { resource: name, max: '9.00' } }]);
    const from = insert(name, { resources: { [name]: own }, caps });
    const more = (cost) => cost && { ...cost, ...(random.chance(0.6) && { [name]: cents(random.below(101)) }) };
    for (const [at, each] of commands.entries()) {
      if (at <= from || commands.indexOf(each) < at || random.chance(0.2)) continue;
      each.cost = more(each.cost);
      each.options &&= each.options.map((option) => ({ ...option, cost: more(option.cost) }));
    }
  }
  for (let k = 0; k < 4; k++) insert(`timeout ${k}`, { onTimeout: random.pick(['charge', 'release']) });
  for (let k = 0; k < 2; k++) insert(`learn ${k}`, { learnFrom: random.pick([['team'], ['user', 'team'], null]) });
  insert('count', { rememberCount: random.pick([1, 3, 500]) });
  insert('expected', { horizon: { expectedRounds: 1 + random.below(500) } });
  insert('start', { horizon: { start: random.pick(['2026-05-31 23:00', '2026-06-01 00:03', '2026-06-01 00:40']) } }, 4);
  return commands;
}
