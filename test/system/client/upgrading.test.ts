/** Clients of a partition that is not upgraded yet. */
import { command, commandCodec, UPGRADE } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { settingsOf, Stage } from './stage.ts';

const ADVICE = '"paceline topics upgrade" is needed';
const open = (rules) => command('open', 'c', { id: 'open', settings: JSON.stringify(settingsOf('c', { rules })) });

/** Has the stage's clients write each command, but for barriers, as `encode` does. */
function writingWith(stage, encode) {
  const rewritten = ({ key, value }) => ({ key, value: key === 'c' ? encode(commandCodec.decode(value)) : value });
  stage.write = (topic, partition, records) => stage.log.append(topic, partition, records.map(rewritten));
  return stage;
}

it('says that newer rules need topics upgrade, after which the same call works', async () => {
  const stage = new Stage().start();
  const client = await stage.client();
  const settings = settingsOf('c', { rules: 2 });
  await expect(client.open(settings)).rejects.toMatchObject({
    code: 'bad-settings',
    message: expect.stringContaining(ADVICE),
  });
  expect(await stage.send([[open(2)]])).toMatchObject([{ detail: expect.stringContaining(ADVICE) }]);
  await stage.ring.send([UPGRADE]);
  await client.open(settings);
  expect(await client.decide('c')).toMatchObject({ round: 1 });
});

it('says that caps and context need topics upgrade, after which they work', async () => {
  const stage = new Stage().start();
  const client = await stage.client();
  const advice = { message: expect.stringContaining(ADVICE) };
  const settings = settingsOf('c', { caps: { once: { by: 'user', max: 1 } } });
  const request = { context: { user: 7, beta: true, none: undefined } };
  await expect(client.open(settings)).rejects.toMatchObject(advice);
  await expect(client.decide('c', request)).rejects.toMatchObject(advice);
  await expect(client.open(settingsOf('c', { cap: {} }))).rejects.not.toMatchObject(advice);
  await stage.ring.send([UPGRADE]);
  await client.open(settings);
  expect(await client.decide('c', request)).toMatchObject({ reason: 'chosen' });
  expect(await client.decide('c', { context: { user: '7' } })).toMatchObject({ action: 'void', reason: 'cap' });
  await client.adjust('c', { usd: 1 }, { context: { user: 8 } });
  await expect(client.decide('c', { context: { user: [] } })).rejects.toThrow(
    'context.user must be a string or a number',
  );
});

it('says that a newer schema needs topics upgrade, and names the command that was not read', async () => {
  const stage = writingWith(new Stage().start(), (each) => commandCodec.encode(each, 2));
  const named = { code: 'malformed', campaign: 'c', id: 'open' };
  const advice = expect.stringContaining(ADVICE);
  await expect((await stage.client()).open(settingsOf('c'))).rejects.toMatchObject({ ...named, message: advice });
  expect(await stage.send([[open(1)]])).toMatchObject([{ ...named, command: 'open', detail: advice }]);
});

it.each([
  ['rules', 'bad-settings', () => commandCodec.encode(open(99))],
  ['a schema', 'malformed', (each) => commandCodec.encode(each).fill(7, 2, 10)],
])('gives no such advice for %s that this release does not know', async (_, code, encode) => {
  const answers = await writingWith(new Stage().start(), encode).send([[open(99)]]);
  expect(answers).toMatchObject([{ code, detail: expect.not.stringContaining('topics upgrade') }]);
});

it('never sends the upgrade of a recorded log', async () => {
  const stage = new Stage().start();
  await stage.send([[UPGRADE, open(1), { ...UPGRADE, id: 'named' }]]);
  expect(stage.sent.map(({ type }) => type)).toEqual(['open']);
});
