/** Decides random traffic, audits it in the file named, and prints what this very build's `verify` says of that. */
import { project } from '@paceline/audit';
import { decidedAfresh } from '@paceline/history';
import { verify } from '@paceline/verifier';
import { limitedTrafficOf } from '../../support/limited-traffic.ts';
import { randomFrom } from '../../support/random.ts';
import { variedTrafficOf } from '../../support/varied-traffic.ts';

const commands = Array.from({ length: 40 }, (_, seed) =>
  (seed < 24 ? limitedTrafficOf : variedTrafficOf)(randomFrom(seed, 'bugs'), `c${seed}`, 120),
);
const history = () => decidedAfresh(() => commands);
await project(history(), process.argv[2]);
console.log(JSON.stringify(await verify(process.argv[2], { withHistory: (_, use) => use(history()) })));
