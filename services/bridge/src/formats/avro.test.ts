import { expect, test } from 'vitest';
import { avroDecoder } from './avro.ts';

const read = (schema, hex) =>
  avroDecoder({ text: JSON.stringify(schema), references: new Map() })(Buffer.from(hex, 'hex'));
const logical = (type, logicalType, rest) => ({ type, logicalType, ...rest });
const record = (...fields) => ({ type: 'record', name: 'R', fields });
const named = (name, fields) => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })),
});
const SIDE = { type: 'enum', name: 'Side', symbols: ['buy', 'köp'] };
const VARIABLE_SCALE = named('io.debezium.data.VariableScaleDecimal', { scale: 'int', value: 'bytes' });
const MONEY = logical('fixed', 'decimal', { name: 'Money', size: 2, scale: 2 });

test.each([
  ['long', 'ffffffffffffffffff01', '-9223372036854775808'],
  ['long', 'fdffffffffffff1f', -Number.MAX_SAFE_INTEGER],
  ['float', 'cdcccc3d', 0.1],
  [logical('bytes', 'decimal', { scale: 4 }), '02ff', '-0.0001'],
  [logical('bytes', 'decimal'), '040080', '128'],
  [logical('int', 'date'), '02', '1970-01-02'],
  [logical('long', 'timestamp-millis'), '02', '1970-01-01T00:00:00.001Z'],
  [logical('long', 'local-timestamp-micros'), 'd00f', '1970-01-01T00:00:00.001'],
  [logical('long', 'timestamp-millis'), 'feffffffffffffffff01', null],
  [['null', 'int', 'double'], '0206', 3],
  [{ type: 'map', values: ['null', 'long'] }, '01080261020400', { a: 2 }],
  [record({ name: 'a', type: MONEY }, { name: 'b', type: ['null', 'Money'] }), '0001020100', { a: '0.01', b: '2.56' }],
  [record({ name: 'a', type: ['null', 'string'], default: 'not null' }), '00', { a: null }],
  [{ type: 'array', items: 'null' }, '0400', [null, null]],
  [named('R', { a: 'boolean', b: 'double', c: 'string' }), '01000000000000f83f04c3a9', { a: true, b: 1.5, c: 'é' }],
  [
    logical('fixed', 'uuid', { name: 'Id', size: 16 }),
    '123e4567e89b12d3a456426614174000',
    '123e4567-e89b-12d3-a456-426614174000',
  ],
  [logical('bytes', 'big-decimal'), '080404d204', '12.34'],
  [VARIABLE_SCALE, '060404d2', '1.234'],
  [VARIABLE_SCALE, '03020c', '12e2'],
  [VARIABLE_SCALE, 'feffffff0f0201', '1e-2147483647'],
  // Names.
  [named('constructor', { toString: 'int', ['__proto__']: 'int' }), '0204', { toString: 1, ['__proto__']: 2 }],
  [named('db-1.Größe', { 价格: 'int', side: SIDE }), '0202', { 价格: 1, side: 'köp' }],
  [named('a.R', { x: { ...SIDE, namespace: '' }, y: 'Side', z: '.Side' }), '000200', { x: 'buy', y: 'köp', z: 'buy' }],
  [{ ...named('a.R', { x: SIDE, y: { type: 'a.Side' } }), namespace: 'unused' }, '0002', { x: 'buy', y: 'köp' }],
  [
    named('a.R', { x: named('b.int_', { s: SIDE }), y: { ...SIDE, symbols: ['own'] }, z: 'Side' }),
    '000000',
    { x: { s: 'buy' }, y: 'own', z: 'own' },
  ],
  [named('List', { next: ['null', 'List'] }), '0200', { next: { next: null } }],
])('%j reads %s as %j', (schema, hex, value) => {
  expect(read(schema, hex)).toEqual(value);
});

test.each([
  [{ type: 'array', items: 'int' }, 'feffffff0f', 'more items than bytes'],
  [{ type: 'array', items: 'null' }, 'feffffff0f', 'more items than bytes'],
  [{ type: 'map', values: 'int' }, 'feffffff0f', 'more items than bytes'],
  [['null', 'int'], '04', 'no such branch'],
  [logical('bytes', 'decimal'), '00', 'a decimal is empty'],
  [logical('bytes', 'decimal'), '0401', 'truncated'],
  ['string', '01', 'truncated'],
  ['int', '0202', 'bytes after its value'],
  [SIDE, '04', 'no such symbol'],
  [named('R', { a: 'Unknown' }), '00', 'does not define the type "Unknown"'],
  ['long', 'ff', 'truncated'],
])('%j refuses %s', (schema, hex, words) => {
  expect(() => read(schema, hex)).toThrow(words);
});
