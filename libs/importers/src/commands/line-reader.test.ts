import { execFileSync } from 'node:child_process';
import { createWriteStream } from 'node:fs';
import { CommandFileWriter } from '@paceline/runtime';
import { command, commandCodec } from '@paceline/schemas';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openLog } from '../log.ts';
import { CLOCK, file, read } from '../scratch.fixture.ts';
import { LineReader } from './line-reader.ts';

const TICK = '{"type":"tick"}';
const OPEN = '{"type":"open","id":"c0","settings":{"id":"sale","columns":{},"horizon":{"timeZone":"Asia/Tokyo"}}}';
const one = async (line: string) => (await read(`${TICK}\n${line}`, [CLOCK])).commands[2]!;

test.each([
  ['{"type":"request","id":7,"time":"2026-03-02 10:00"}', { id: '7', time: Date.UTC(2026, 2, 2, 15) }],
  ['{"type":"tick","campaign":"other","time":1773516600}', { campaign: 'other', time: 1_773_516_600_000 }],
  [
    '{"type":"adjust","id":"c","cost":{"usd":-0.07,"gb":4503599627.370495}}',
    { cost: { usd: '-0.07', gb: '4503599627.370495' } },
  ],
  [
    '{"type":"outcome","id":"r","cost":{"usd":"NaN","gb":1e999},"won":true}',
    { cost: { usd: 'NaN', gb: '1e999' }, won: true },
  ],
  ['{"type":"request","id":"r","actions":["a"]}', { actions: [{ action: 'a', maxCost: {} }] }],
  [
    '{"type":"request","id":"r","actions":{"a":{"maxCost":{"usd":1}}}}',
    { actions: [{ action: 'a', maxCost: { usd: '1' } }] },
  ],
  [
    '{"type":"request","id":"r","options":[{"action":"a","reward":0.30000000000000004,"mean":{"reward":1,"cost":{"usd":2}}}]}',
    { options: [{ action: 'a', reward: 0.1 + 0.2, cost: {}, mean: { reward: 1, cost: { usd: 2 } } }] },
  ],
  [
    '{"type":"revise","id":"c","actor":"ops","actions":["b"],"resources":{"usd":{"budget":300.50}},"plan":{"weights":[0.3333333333333333]}}',
    {
      actor: 'ops',
      actions: null,
      settings: '{"actions":["b"],"resources":{"usd":{"budget":"300.5"}},"plan":{"weights":[0.3333333333333333]}}',
    },
  ],
])('reads %s', async (line, expected) => expect(await one(line)).toMatchObject({ campaign: 'sale', ...expected }));

test.each([
  ['{"type":"request","id":"r1"', 'is not valid JSON'],
  ['{"id":"r1"}', 'type is missing'],
  ['{"type":"reqest","id":"r1"}', 'did you mean "request"?'],
  ['{"type":"outcome","id":"r1","costs":{}}', 'did you mean "cost"?'],
  ['{"type":"outcome","id":"r1","cost":5}', 'cost must be amounts by resource'],
  ['{"type":"outcome","id":"r1","cost":{"__proto__":"5"}}', '__proto__'],
  ['{"type":"outcome","id":"r1","won":"yes"}', 'won must be true or false'],
  ['{"type":"request","id":"r1","options":[{"action":"a"}]}', "an option's reward is missing"],
  ['{"type":"request","id":"r1","time":"soon"}', '"soon" is not a date and time'],
  [`{"type":"revise","id":"r1","plan":${'['.repeat(50_000)}${']'.repeat(50_000)}}`, 'is nested over 16 levels'],
  [`{"type":"pause","id":"r1","note":"${'x'.repeat(2_000_000)}"}`, 'is over 262144 characters'],
])('bad line %# becomes a malformed command, and the next is read', async (line, cause) => {
  const { commands, warnings } = await read(`\n${line}\n${TICK}`);
  expect(commands.slice(1)).toEqual([
    command('malformed', 'sale', { id: 'r1', note: expect.stringContaining(cause) }),
    command('tick', 'sale'),
  ]);
  expect(warnings).toEqual([expect.stringContaining('log.csv: rejected line 2: ')]);
});

test('a log that opens the campaign is not opened again, and gives its times their zone', async () => {
  const { commands, warnings } = await read(`${OPEN}\n{"type":"tick","time":"2026-03-02 09:00"}`);
  expect(commands).toEqual([
    command('open', 'sale', {
      id: 'c0',
      settings: '{"id":"sale","horizon":{"timeZone":"Asia/Tokyo"},"clock":"event"}',
    }),
    command('tick', 'sale', { time: Date.UTC(2026, 2, 2) }),
  ]);
  expect(warnings).toEqual([expect.stringContaining('the log opens sale itself')]);
});

test('a live open names no clock, and a line needs a campaign from somewhere', async () => {
  const { commands } = await read(`${OPEN}\n${TICK}`, [], { live: true, campaign: undefined });
  expect(commands[0]!.settings).not.toContain('clock');
  expect(commands[1]).toMatchObject({
    type: 'malformed',
    campaign: '',
    note: expect.stringContaining('names no campaign'),
  });
});

test('a line from a pipe is handed on before the next is written', async () => {
  const path = `${file('pipe', '')}.fifo`;
  execFileSync('mkfifo', [path]);
  const pipe = createWriteStream(path);
  pipe.write('{"type":"pause","campaign":"a","id":"1"}\n');
  const log = await openLog(path, { warn: expect.unreachable });
  const ids = [];
  for await (const [next] of log.batches) {
    if (ids.push(next!.id) === 1) pipe.end('{"type":"resume","campaign":"a","id":"2"}\n');
  }
  expect([log.kind, log.progress(), ids]).toEqual(['commands', null, ['1', '2']]);
});

test("a run's commands.avro is read unchanged", async () => {
  const commands = [command('open', 'a', { id: 'o', settings: '{}' }), command('tick', 'a', { time: 5 })];
  const path = `${file('run', '')}.avro`;
  const writer = new CommandFileWriter(path, 'an engine');
  writer.write(commands);
  writer.close();
  const found = [];
  for await (const batch of (await openLog(path, { warn: expect.unreachable })).batches) found.push(...batch);
  expect(found).toEqual(commands);
});

test('whatever a line holds, it gives a command that can be encoded', () => {
  const keys = fc.constantFrom(
    'id',
    'campaign',
    'time',
    'settings',
    'options',
    'actions',
    'cost',
    'reward',
    'plan',
    'resources',
    'action',
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.jsonValue({ maxDepth: 0 }),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(keys, tie('value'), { maxKeys: 3 }),
    ),
  }));
  const types = fc.constantFrom('open', 'request', 'outcome', 'revise', 'adjust', 'tick');
  const reader = new LineReader(undefined, false);
  fc.assert(
    fc.property(types, fc.dictionary(keys, value, { maxKeys: 2 }), fc.nat(300), (type, fields, cut) => {
      const text = JSON.stringify({ type, campaign: 'a', ...fields }).slice(0, cut + 1);
      const result = reader.read({ number: 1, text, tooLong: false });
      expect([type, 'malformed']).toContain(commandCodec.decode(commandCodec.encode(result)).type);
    }),
    { seed: 1, numRuns: 2_000 },
  );
});
