/** `npm run situations -- COUNT [FIRST_SEED]` prints how the default pacer does by kind of feedback, and its worst cases. */
import { playSituation } from './play.ts';

const [count = 100, first = 1] = process.argv.slice(2).map(Number);
const results = Array.from({ length: count }, (_, index) => playSituation(first + index));
const percent = (share) => Number((100 * share).toFixed(1));

function summaryOf(some) {
  const sorted = (figure) => some.map((each) => each[figure]).sort((a, b) => a - b);
  const [reward, paid, drift, middle] = [sorted('reward'), sorted('paid'), sorted('drift'), some.length >> 1];
  const figures = {
    reward: reward[middle],
    'least reward': reward[0],
    'least paid': paid[0],
    'most paid': paid.at(-1),
    'fullest key': sorted('fullest').at(-1),
    drift: drift[middle],
    'most drift': drift.at(-1),
  };
  return {
    runs: some.length,
    ...Object.fromEntries(Object.entries(figures).map(([name, share]) => [name, percent(share)])),
  };
}

const kinds = [...new Set(results.map(({ kind }) => kind))].sort();
console.table(Object.fromEntries(kinds.map((kind) => [kind, summaryOf(results.filter((each) => each.kind === kind))])));
const worst = (figure, sign) => results.toSorted((a, b) => sign * (a[figure] - b[figure])).slice(0, 6);
for (const { paid, fullest, drift, reward, ...traits } of new Set([...worst('reward', 1), ...worst('fullest', -1)]))
  console.log(
    JSON.stringify(traits),
    ...Object.entries({ paid, fullest, drift, reward }).flatMap(([name, share]) => [name, percent(share)]),
  );
