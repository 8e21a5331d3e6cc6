import avro from 'avsc';
import { expect, test } from 'vitest';
import { PLAIN_VALUES } from './avro.ts';

const read = (schema, hex) => avro.Type.forSchema(schema, { ...PLAIN_VALUES }).fromBuffer(Buffer.from(hex, 'hex'));
const logical = (type, logicalType, rest) => ({ type, logicalType, ...rest });
const record = (...fields) => ({ type: 'record', name: 'R', fields });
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
])('%j reads %s as %j', (schema, hex, value) => {
  expect(read(schema, hex)).toEqual(value);
});

test.each([
  [{ type: 'array', items: 'int' }, 'feffffff0f', 'more items than bytes'],
  [{ type: 'array', items: 'null' }, 'feffffff0f', 'more items than bytes'],
  [{ type: 'map', values: 'int' }, 'feffffff0f', 'more items than bytes'],
  [['null', 'int'], '04', 'no such branch'],
  [logical('bytes', 'decimal'), '0401', 'a decimal is empty'],
  ['long', 'ff', 'truncated'],
])('%j refuses %s', (schema, hex, words) => {
  expect(() => read(schema, hex)).toThrow(words);
});
