/** The books that the entries give are the books that the steps kept as they decided. */
import { isDeepStrictEqual } from 'node:util';
import { LEARNERS, Ledger, Loop, Primal } from '@paceline/engine';
import { expect, it } from 'vitest';
import { booksOf } from '../../support/books.ts';
import { envelopesOf } from '../../support/digests.ts';
import { leaseTrafficOf } from '../../support/lease-traffic.ts';
import { limitedTrafficOf } from '../../support/limited-traffic.ts';
import { randomFrom } from '../../support/random.ts';
import { revisedTrafficOf } from '../../support/revised-traffic.ts';
import { trafficOf } from '../../support/traffic.ts';
import { variedTrafficOf } from '../../support/varied-traffic.ts';

const SEEDS = Number(process.env.FOLD_SEEDS ?? 8);

const saved = ({ primal, ledger }) => booksOf({ primal: primal.save(), ledger: ledger.save() });

it.each([
  ['plain', trafficOf],
  ['periods and caps', limitedTrafficOf],
  ['added resources and other revisions', revisedTrafficOf],
  ['flights, lists and more kinds of cap', variedTrafficOf],
  ['leases', leaseTrafficOf],
])('after every command, and gives the same answers: %s', (_, traffic) => {
  for (let seed = 1; seed <= SEEDS; seed++) {
    const loop = new Loop();
    const fold = { primal: new Primal(LEARNERS, { partition: 0, partitions: 1 }), ledger: new Ledger() };
    for (const [at, command] of traffic(randomFrom(seed, 'fold'), 'c', 150).entries()) {
      const { posting, answer } = loop.send(command);
      const [{ event }] = envelopesOf([posting]);
      fold.primal.follow(event);
      fold.ledger.follow(event);
      const [where, folded, kept] = [`seed ${seed}, command ${at}`, saved(fold), saved(loop)];
      // The matcher shows where they differ, but is slow to find that they do not.
      if (!isDeepStrictEqual(folded, kept)) expect(folded, where).toEqual(kept);
      expect(fold.ledger.answerTo(event), where).toEqual(answer);
    }
  }
});
