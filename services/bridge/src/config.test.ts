import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '@paceline/messages';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { readConfig } from './config.ts';
import { Decoders } from './decoders.ts';
import { translate } from './translate.ts';

function configOf(yaml) {
  const path = join(scratchFolder(), 'bridge.yaml');
  writeFileSync(path, `deadLetters: dead\n${yaml}`);
  return readConfig(path);
}

const source = (key, more = '') => `${key}: { topic: in, campaign: c, id: $.id, ${more} }\n`;

test.each([
  [`${source('requests')}decision: {}`, 'unknown key "decision" in the file; did you mean "decisions"?'],
  [source('requests', 'cost: $.cost'), 'unknown key "cost" in requests'],
  [source('requests', 'options: [{ action: a, rewrd: 1 }]'), 'unknown key "rewrd" in requests.options'],
  [`${source('requests')}decisions: { topic: out, key: a }`, 'unknown key "key" in decisions'],
  ['requests: { topic: in, campaign: c, id: request_id }', 'requests.id must be a field'],
  ['requests: { topic: in, id: $.id }', 'requests.campaign is missing'],
  [source('outcomes', 'cost: { usd: $price }'), '"$price" is not a field'],
  [source('outcomes', 'format: proto'), 'outcomes.format must be json or avro or json-schema or protobuf'],
  [`${source('requests')}decisions: { topic: out, format: protobuf }`, /decisions.format must be json or avro$/],
  [source('outcomes', 'format: protobuf'), 'format: protobuf needs registry'],
  [source('outcomes', 'format: avro'), 'format: avro needs registry'],
  [`${source('outcomes')}registry: https://me:secret@registry.invalid`, /^(?!.*secret).*no credentials in it$/],
  [`${source('outcomes')}decisions: { topic: out }`, 'decisions needs requests'],
  [source('requests') + source('outcomes'), 'the topic in is named twice'],
  ['', 'give requests, outcomes or both'],
])('refuses %j', (yaml, words) => {
  expect(() => configOf(yaml)).toThrow(InputError);
  expect(() => configOf(yaml)).toThrow(words);
});

async function translated(mapping, record) {
  const [outcomes] = configOf(source('outcomes', mapping)).sources;
  return translate(outcomes, await new Decoders(null).prepare(outcomes, [record]), record);
}

const unmapped = (words) => ({ code: 'unmapped', detail: expect.stringContaining(words) });

test.each([
  ['cost: { usd: $.bills.1.usd }', { bills: [{}, { usd: 0.1 }] }, { cost: { usd: '0.1' } }],
  ['cost: { usd: 0.10 }', {}, { cost: { usd: '0.10' } }],
  ['cost: { usd: $.usd? }, reward: 1', { usd: null }, { cost: null, reward: 1 }],
  ['cost: { usd: $.usd }', { usd: null }, unmapped('$.usd is missing or null')],
  ['taken: $.constructor.name', {}, unmapped('is missing')],
  ['taken: $.text', { text: '$.id' }, { taken: '$.id' }],
  ['options: [{ action: a, reward: $.r }]', { r: '0.5' }, { options: [{ action: 'a', reward: 0.5 }] }],
  [
    'at: $.called, context: { team: $.team }',
    { called: '2026-03-08T09:30:00Z', team: 'ads' },
    { at: Date.UTC(2026, 2, 8, 9, 30), context: { team: 'ads' } },
  ],
  ['won: $.won', { won: 'yes' }, unmapped('won must be true or false')],
  ['time: $.at', { at: '2026-03-08T10:30:00+01:00' }, { time: Date.UTC(2026, 2, 8, 9, 30) }],
  ['time: $.at', { at: 1772962200000 }, { time: 1772962200000 }],
  ['time: $.at', { at: 1772962200 }, unmapped('epoch milliseconds')],
  ['time: $.at', { at: '2026-03-08T09:30:00' }, unmapped('an offset')],
])('%s maps %j', async (mapping, fields, expected) => {
  const value = Buffer.from(JSON.stringify({ id: 7, ...fields }));
  expect(await translated(mapping, { value })).toMatchObject(expected);
});

const GUID = Buffer.alloc(17, 1);
const [JSON_VALUE, AVRO_KEY] = [Buffer.from('{"id":"a"}'), Buffer.from('\x02k')];

test.each([
  [{ headers: new Map([['__value_schema_id', GUID]]) }, { id: 'a' }],
  [{ value: Buffer.concat([GUID, JSON_VALUE]) }, { code: 'unreadable', detail: expect.stringContaining('set format') }],
  [{ key: AVRO_KEY, headers: new Map([['__key_schema_id', GUID]]) }, unmapped("$key has a registry's framing")],
  [{ key: Buffer.from([0, 0, 0, 65]) }, unmapped('$key is not UTF-8 text')],
])('a frame is never taken for text (%#)', async (record, expected) => {
  expect(await translated('taken: $key?', { value: JSON_VALUE, ...record })).toMatchObject(expected);
});
