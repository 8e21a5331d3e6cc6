/**
 * Decides random traffic, audits it in the file named, and prints what this very build's `verify` says of that. Any
 * further arguments are the only campaigns to take.
 */
import { project } from '@paceline/audit';
import { decidedAfresh } from '@paceline/history';
import { command } from '@paceline/schemas';
import { verify } from '@paceline/verifier';
import { limitedTrafficOf } from '../../support/limited-traffic.ts';
import { randomFrom } from '../../support/random.ts';
import { variedTrafficOf } from '../../support/varied-traffic.ts';

const commands = Array.from({ length: 40 }, (_, seed) =>
  (seed < 24 ? limitedTrafficOf : variedTrafficOf)(randomFrom(seed, 'bugs'), `c${seed}`, 120),
);
// Random traffic seldom has a floor just above what is left.
const nearlySpent = {
  feedback: 'auction',
  preset: 'asap',
  maxReward: 1,
  resources: { usd: { budget: 1, maxCost: 3 } },
  horizon: { rounds: 9 },
};
commands.push([
  command('open', 'floor', { id: 'open', settings: JSON.stringify({ ...nearlySpent, clock: 'event' }) }),
  command('request', 'floor', { id: 'r', reward: 1, floor: '2' }),
]);
const [db, ...only] = process.argv.slice(2);
const taken = commands.filter(([{ campaign }]) => only.length === 0 || only.includes(campaign));
const history = () => decidedAfresh(() => taken);
await project(history(), db);
console.log(JSON.stringify(await verify(db, { withHistory: (_, use) => use(history()) })));
