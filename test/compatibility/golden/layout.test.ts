/** The records of the `layout` topic, as each version writes them. */
import { expect, it } from 'vitest';
import { readLayout } from '../../../libs/kafka/src/layout.ts';
import { encodeBatch } from '../../../libs/kafka/src/record-batch.ts';

const APPENDED_AT = 1_780_000_000_000;
const [VERSION_1, VERSION_2] = ['{"partitions":6}', '{"partitions":6,"version":2,"madeAt":1770000000000}'];

/** It stands for a cluster whose topic holds these records in one batch. */
function clusterWith(values) {
  const bytes = encodeBatch(
    values.map((value) => ({ key: null, value: Buffer.from(value) })),
    APPENDED_AT,
  );
  return {
    settings: { topicPrefix: 'paceline' },
    range: async () => ({ start: 0, end: values.length }),
    persist: (work) => work(),
    leader: () => 0,
    send: async () => ({ partitions: [{ errorCode: 0, bytes }] }),
  };
}

it.each([
  ['version 1', [VERSION_1], { version: 1, madeAt: APPENDED_AT }],
  ['version 2', [VERSION_2], { version: 2, madeAt: 1_770_000_000_000 }],
  ['an upgrade', [VERSION_1, VERSION_2], { version: 2, madeAt: APPENDED_AT }],
])('the layout of %s is read', async (_, values, layout) => {
  expect(await readLayout(clusterWith(values))).toEqual({ partitions: 6, ...layout });
});
